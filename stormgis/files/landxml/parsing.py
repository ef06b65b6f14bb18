"""The parts of a LandXML file that hold pipe networks, each element with its line."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

# These are only types: the parser is defusedxml's.
from xml.sax import SAXParseException  # nosec B406
from xml.sax.handler import ContentHandler  # nosec B406
from xml.sax.xmlreader import AttributesImpl  # nosec B406

from ...spec.errors import InputError
from ...spec.extras import needing
from ..imported import LARGEST, fault, number
from ..text import decode, read_bytes

_WANTED = ("Units", "CoordinateSystem", "PipeNetworks", "CgPoints")  # surfaces, which can be huge, are passed over
_DEEPEST = 100
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)["']""")


@dataclass
class Element:
    """`tag` has no namespace, since national profiles such as Inframodel use their own."""

    path: str
    at: int
    tag: str
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def all(self, *tags: str) -> list[Element]:
        """The elements at a path of tags below this one."""
        found = [self]
        for tag in tags:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def first(self, *tags: str) -> Element | None:
        """The first child with any of these tags."""
        return next((child for child in self.children if child.tag in tags), None)

    def get(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    def number(self, name: str, factor: float = 1.0) -> float | None:
        return number(self.get(name), self.path, self.at, name) * factor if self.get(name) else None

    def fault(self, cause: str, remedy: str = "Correct it, or export the file again.") -> InputError:
        return fault(self.path, self.at, f"{self.tag} {self.get('name')[:80]}".rstrip() + f" {cause}", remedy)


class _Builder(ContentHandler):
    def __init__(self, path: str) -> None:
        super().__init__()
        self.document = Element(path, 1, "", {})
        self.open: list[Element | None] = [self.document]

    @property
    def line(self) -> int:
        return (self._locator and self._locator.getLineNumber()) or 1  # type: ignore[attr-defined]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, parent, depth, path = name.rpartition(":")[2], self.open[-1], len(self.open), self.document.path
        if depth == 1 and tag != "LandXML":
            raise fault(path, self.line, f"the file is <{tag[:40]}>, not <LandXML>", "Export it as LandXML 1.2.")
        if depth > _DEEPEST:
            raise fault(path, self.line, f"elements are nested over {_DEEPEST} deep", "Export the file again.")
        element = None
        if parent and (depth != 2 or tag in _WANTED):
            parent.children.append(element := Element(path, self.line, tag, dict(attrs.items())))
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if (element := self.open[-1]) and element.tag in ("Center", "CgPoint"):
            element.text.append(content)


def parse(path: str) -> Element:
    """The <LandXML> element. Entities and outside references are refused."""
    with needing("defusedxml", "Reading LandXML"):
        from defusedxml import DefusedXmlException
        from defusedxml.sax import make_parser
    text = _text(read_bytes(path, "LandXML file", LARGEST))
    parser, builder = make_parser(), _Builder(path)
    parser.setContentHandler(builder)
    builder.setDocumentLocator(parser)
    try:
        parser.feed(re.sub(r"<\?xml\s[^>\n]*\?>", "", text, count=1) or " ")
        parser.close()
    except SAXParseException as error:
        remedy = "Give a LandXML file, and the whole of it if it was cut short."
        raise fault(path, error.getLineNumber() or 1, f"this is not whole XML ({error.getMessage()})", remedy) from None
    except DefusedXmlException:
        raise fault(
            path, builder.line, "XML entities are not read, as they are unsafe", "Delete the DOCTYPE."
        ) from None
    return builder.document.children[0]


def _text(data: bytes) -> str:
    """In the encoding that it declares, unless an editor has since saved it as Unicode."""
    try:
        data.decode()
    except UnicodeDecodeError:
        if declared := _DECLARED.match(data):
            try:
                text = data.decode(declared[1].decode())
            except (LookupError, UnicodeError):
                text = ""
            if text.lstrip().startswith("<?xml"):
                return text
    return decode(data)
