"""Reports, opened with readers that did not write them: the standard library's HTML parser, and calamine."""

import re
from html.parser import HTMLParser

import pyogrio
from python_calamine import CalamineWorkbook


class Page(HTMLParser):
    """`tables`, their `labels` and `rules`, by heading. A table's first row holds the columns' marks."""

    def __init__(self, path):
        super().__init__()
        self.tables, self.rules, self.labels, self.tags, self.words = {}, {}, {}, set(), ""
        self.source = path.read_text("utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "small" and self.opened == "th":
            self.labels.setdefault(self.heading, []).append(self.words)
        self.opened = tag
        self.words = ""
        if tag == "tr":
            self.tables.setdefault(self.heading, []).append([])

    def handle_data(self, data):
        self.words += data

    def handle_endtag(self, tag):
        if tag == "h2":
            self.heading = self.words
        elif tag in ("td", "th"):
            self.tables[self.heading][-1].append(self.words)
        elif tag == "span":
            self.rules.setdefault(self.heading, []).append(self.words)


def by_hand(rule, cells):
    """The printed equation on the printed cells: how far it misses, and how far their rounding lets it."""
    mark, formula = rule.split(" = ")
    names = re.findall(r"\((?:\d+|[a-z])\)", formula)
    for name in names:
        formula = formula.replace(name, f"v['{name[1:-1]}']")
    formula = formula.replace("×", "*").replace("−", "-").replace("^", "**")
    formula = re.sub(r"\|(.+?)\|", r"abs(\1)", formula)

    def value(**moved):
        return eval(formula, {"v": {name[1:-1]: float(cells[name] or 0) + moved.get(name, 0) for name in names}})

    def half(name):
        return 0.6 * 10.0 ** -len(cells[name].partition(".")[2]) * bool(cells[name])

    slack = half(mark) + sum(abs(value(**{name: half(name)}) - value()) for name in set(names))
    return abs(value() - float(cells[mark])), slack + 2e-5 * abs(value())


def sheet(path, name):
    """The rows of a worksheet, by the labels of its columns."""
    _, labels, _, _, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return [dict(zip(labels, row)) for row in rows if row[1] != ""]


def check_by_hand(pages, form):
    """Every equation on every row of a form. Returns how many there were."""
    checked = 0
    for name, page in pages.items():
        marks, *rows = page.tables.get(form.title, [[]])
        for row in rows:
            cells = dict(zip(marks, row))
            for rule in page.rules.get(form.title, ()):
                if cells[rule.split()[0]] and row[0] != "Total":
                    miss, slack = by_hand(rule, cells)
                    assert miss <= slack, (name, rule, cells)
                    checked += 1
    return checked


def apart(result, folder, points):
    """A result's lines and points in a file each, with the settings beside the lines, as the plugin gives them."""
    for name in ("pipes", points):
        result.layers[name].to_file(folder / f"{name}.gpkg", layer=name)
    settings = pyogrio.read_dataframe(result.path, layer="stormgis_settings")
    pyogrio.write_dataframe(settings, folder / "pipes.gpkg", layer="stormgis_settings")
    return {name: f"{folder / name}.gpkg|layername={name}" for name in ("pipes", points)}


def rows_of(page, title):
    """The rows of a form, by the labels of its columns. Numbers are floats, and an empty cell is None."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    _, *rows = page.tables.get(title, [[]])
    return [dict(zip(page.labels[title], map(value, row))) for row in rows]
