"""Words in the user's language. `make i18n` collects what `tr` is given, and the labels and help of `spec`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

CONTEXT = "StormGIS"


def tr(text: str) -> str:
    """Give it a literal or a text from `spec`, and fill in any `{names}` afterwards."""
    return str(QCoreApplication.translate(CONTEXT, text)) if text else text


def labelled(label: str, unit: str) -> str:
    """A label from `spec`, with its unit."""
    return f"{tr(label)} ({unit})" if unit else tr(label)


@contextmanager
def translated() -> Iterator[None]:
    """In QGIS's language, where there is a file for it. For de_CH, Qt tries stormgis_de_CH.qm, then stormgis_de.qm."""
    translator = QTranslator()
    if translator.load(f"stormgis_{QgsApplication.locale()}", str(Path(__file__).with_name("i18n"))):
        QCoreApplication.installTranslator(translator)
    try:
        yield
    finally:
        QCoreApplication.removeTranslator(translator)
