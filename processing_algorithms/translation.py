"""Words in the user's language. `make i18n` collects what `tr` is given, and the labels and help of `spec`."""

from qgis.PyQt.QtCore import QCoreApplication

CONTEXT = "StormGIS"


def tr(text: str) -> str:
    """Give it a literal or a text from `spec`, and fill in any `{names}` afterwards."""
    return str(QCoreApplication.translate(CONTEXT, text)) if text else text
