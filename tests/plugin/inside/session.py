"""`session.py MODULE FUNCTION TOWN` starts QGIS, loads the plugin from the profile and runs one test."""

import faulthandler
import importlib
import os
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication


def main(module, function, town):
    profile = Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")
    application = QgsApplication([], True, str(profile))
    application.initQgis()
    folders = [profile / "python" / "plugins", Path(application.pkgDataPath(), "python", "plugins")]
    qgis.utils.plugin_paths = list(map(str, folders))
    sys.path += qgis.utils.plugin_paths
    qgis.utils.updateAvailablePlugins()
    importlib.import_module("processing.core.Processing").Processing.initialize()
    status = 1
    try:
        assert qgis.utils.loadPlugin("stormgis_qgis")
        assert qgis.utils.startProcessingPlugin("stormgis_qgis")
        sys.dont_write_bytecode = True  # the plugin's is kept for the next test, but none is left beside the tests
        getattr(importlib.import_module(module), function)(Path(town))
        assert not {"geopandas", "shapely", "pyproj", "rasterio"} & set(sys.modules)
        status = 0
    except BaseException:
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # Python would destroy Qt's objects in an order that can crash


if __name__ == "__main__":
    faulthandler.enable()
    faulthandler.dump_traceback_later(280, exit=True)  # a test that hangs says where
    main(*sys.argv[1:])
