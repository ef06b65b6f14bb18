"""What the tests in QGIS Desktop share, beside `inside/support.py`."""

import os
from pathlib import Path

from qgis.utils import iface
from support import wait_for


def screenshot(name, widget=None):
    """Saved in the folder that STORMGIS_SCREENSHOTS names, or else in the test's own."""
    iface.mapCanvas().refresh()
    iface.mapCanvas().waitWhileRendering()
    wait_for(lambda: not iface.mapCanvas().isDrawing())
    path = Path(os.environ.get("STORMGIS_SCREENSHOTS", "."), f"{name}.png")
    assert (widget or iface.mainWindow()).grab().save(str(path))
