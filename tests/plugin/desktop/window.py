"""Run by QGIS Desktop's `--code`: it installs the plugin from its zip, as a user does, and runs one test."""

import faulthandler
import importlib
import os
import sys
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.PyQt.QtCore import QTimer


def main():
    module, function, archive, town = (os.environ[f"TEST_{name}"] for name in ("MODULE", "FUNCTION", "ZIP", "TOWN"))
    uncaught, status = [], 1
    sys.excepthook = lambda *error: (uncaught.append(error), traceback.print_exception(*error, file=sys.__stderr__))
    try:
        qgis.utils.iface.mainWindow().setGeometry(0, 0, 1600, 1000)
        pyplugin_installer.instance().installFromZipFile(archive)
        assert qgis.utils.isPluginLoaded("stormgis_qgis")
        getattr(importlib.import_module(module), function)(Path(town))
        assert not uncaught
        assert not {"geopandas", "shapely", "pyproj", "rasterio"} & set(sys.modules)
        status = 0
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    sys.__stdout__.flush()
    sys.__stderr__.flush()
    os._exit(status)


faulthandler.enable(sys.__stderr__)
faulthandler.dump_traceback_later(220, file=sys.__stderr__, exit=True)  # a test that hangs says where
sys.dont_write_bytecode = True  # not by the variable, which would have the engine compiled anew for every run
sys.path += os.environ["TEST_PATH"].split(os.pathsep)
QTimer.singleShot(0, main)
