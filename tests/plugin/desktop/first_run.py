"""A new user's clicks. pip is real, but its packages are empty ones made here, and it is given no server."""

import gc
import html
import os
import shutil
import signal
import socket
import subprocess
import weakref
import zipfile
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QUrl
from qgis.PyQt.QtWidgets import QAction, QDialog, QDockWidget, QMenu, QProgressBar, QPushButton, QTextBrowser
from qgis.utils import iface
from screen import screenshot
from support import wait_for
from tasks import Background, children, frozen_child, scratch_folders

PLUGIN = "stormgis_qgis"
PRIVATE = Path(QgsApplication.qgisSettingsDirPath(), "stormgis_packages")
ENGINE = os.environ["STORMGIS_PYTHON"]


def notices():
    return [item for item in iface.messageBar().items() if item.title() == "StormGIS"]


def told(words):
    """Wait for the plugin's message, which must be its only one and be the one in view."""
    try:
        wait_for(lambda: any(words in html.unescape(item.text()) for item in notices()), 90)
    except AssertionError:
        raise AssertionError((words, [item.text() for item in notices()])) from None
    assert notices() == [iface.messageBar().currentItem()]


def click(label):
    next(button for button in notices()[0].findChildren(QPushButton) if button.text() == label).click()


def menus():
    return [action.menu() for action in iface.pluginMenu().actions() if action.text() == "StormGIS"]


def choose(name):
    (menu,) = menus()
    menu.findChild(QAction, f"stormgis_{name}").trigger()


def bare_python(name, patch=""):
    """A Python with no packages and no pip, which runs `patch` as it starts."""
    subprocess.run([ENGINE, "-m", "venv", "--without-pip", name], check=True, env={})
    (next(Path(name).glob("lib/*/site-packages")) / "patch.pth").write_text(patch)
    os.environ["STORMGIS_PYTHON"] = str(Path(name, "bin", "python").absolute())


def empty_wheels():
    from stormgis_qgis.processing_algorithms.engine.interpreter import EXTRAS, REQUIREMENTS

    Path("wheels").mkdir()
    names = [wanted.split(">")[0].split(";")[0].replace("-", "_") for wanted in (*REQUIREMENTS, *EXTRAS)]
    for name in names:
        with zipfile.ZipFile(f"wheels/{name}-99-py3-none-any.whl", "w") as wheel:
            wheel.writestr(f"{name}-99.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 99\n")
            wheel.writestr(f"{name}-99.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any")
            wheel.writestr(f"{name}-99.dist-info/RECORD", "")
    os.environ.update(PIP_CONFIG_FILE=os.devnull, PIP_NO_INDEX="1", PIP_FIND_LINKS=str(Path("wheels").absolute()))


def test_from_the_zip_to_a_map_past_every_obstacle(town):
    told("Ready")
    empty_wheels()

    bare_python("old", "import sys; sys.version_info = (3, 9, 18)")
    qgis.utils.reloadPlugin(PLUGIN)
    told("Python 3.10 or later")

    hide = "import sysconfig as s; s.get_config_vars()['WHEEL_PKG_DIR'] = ''; s.get_path = lambda *_: 'nowhere'"
    bare_python("without_ensurepip", hide)
    click("Try again")
    told("has no pip")

    bare_python("bare")
    qgis.utils.reloadPlugin(PLUGIN)
    told("packages are needed")
    screenshot("offer")
    with socket.socket() as deaf:  # bound, so that nothing else can answer on its port
        deaf.bind(("127.0.0.1", 0))
        wheels = os.environ.pop("PIP_FIND_LINKS")
        os.environ.update(PIP_NO_INDEX="0", PIP_INDEX_URL=f"http://127.0.0.1:{deaf.getsockname()[1]}/simple")
        click("Install")
        told("cannot be reached")
        screenshot("offline")
        os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=wheels)

    click("Try again")
    frozen_child(b"--target")
    assert notices()[0].findChild(QProgressBar)
    click("Cancel")
    told("Cancelled")
    assert not children() and not list(PRIVATE.iterdir())

    # The toolbox installs too, meanwhile: one waits for the other, and then has nothing to download.
    first = Background({}, "install_packages")
    pip = frozen_child(b"--target")
    click("Try again")
    told("Waiting for another installation")
    os.kill(pip, signal.SIGCONT)
    told("Ready")
    wait_for(lambda: first.outcome)
    assert first.outcome[0] and first.progress == sorted(first.progress) and len(set(first.progress)) > 10
    (packages,) = PRIVATE.iterdir()

    shutil.rmtree(packages / "wntr-99.dist-info")
    choose("install_packages")
    told("Ready")
    assert (packages / "wntr-99.dist-info").is_dir() and list(PRIVATE.iterdir()) == [packages]

    shutil.rmtree(PRIVATE)
    os.environ["STORMGIS_PYTHON"] = ENGINE
    click("Run the demo")
    told("This town")
    screenshot("demo")
    canvas = iface.mapCanvas()
    (pipes,) = (layer for layer in canvas.layers() if layer.name().startswith("Pipes"))
    assert canvas.isVisible() and QgsProject.instance().crs() == pipes.crs() and pipes.labelsEnabled()
    assert canvas.extent().contains(pipes.extent()) and canvas.extent().area() < 4 * pipes.extent().area()


def test_unloading_in_the_midst_of_work_leaves_nothing(town):
    window, canvas, project = iface.mainWindow(), iface.mapCanvas(), QgsProject.instance()

    def state():
        for _ in range(3):  # a deleted widget's connections are deleted a turn later
            QgsApplication.processEvents()
            QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            gc.collect()
        kinds = (QDockWidget, QDialog, QgsMessageBarItem)
        signals = {
            project: (project.layersAdded, project.layersWillBeRemoved, project.layersRemoved, project.cleared),
            canvas: (canvas.selectionChanged, canvas.currentLayerChanged),
        }
        return {
            "widgets": [type(one).__name__ for one in window.findChildren(kinds) if "stormgis" in type(one).__module__],
            "menus": [menu.title() for menu in window.findChildren(QMenu) if menu.title() == "StormGIS"],
            "actions": [one.text() for one in window.findChildren(QAction) if "stormgis" in one.objectName().lower()],
            "plugin menu": len(iface.pluginMenu().actions()),
            "notices": notices(),
            "drawn": len(canvas.scene().items()),
            "tasks": QgsApplication.taskManager().countActiveTasks(),
            "provider": QgsApplication.processingRegistry().providerById("stormgis"),
            "files": scratch_folders(),
            "children": children(),
            "connections": [sender.receivers(one) for sender, sent in signals.items() for one in sent],
        }

    assert qgis.utils.unloadPlugin(PLUGIN)  # while it may still look for its packages
    clean = state()
    assert not any(clean[key] for key in set(clean) - {"plugin menu", "drawn", "connections"}), clean

    assert qgis.utils.loadPlugin(PLUGIN) and qgis.utils.startPlugin(PLUGIN)
    assert {"Install missing packages", "Run the demo", "Manual"} <= {action.text() for action in menus()[0].actions()}
    choose("manual")
    pages = next(one for one in window.findChildren(QTextBrowser) if one.source().fileName() == "README.md")
    pages.setSource(QUrl("docs/qgis.md#example-models"))
    assert pages.textCursor().block().text() == "Example models" and pages.verticalScrollBar().value() > 0
    for action in menus()[0].actions():
        if action.isCheckable():  # a dock
            action.trigger()
    closed = weakref.ref(qgis.utils.plugins[PLUGIN].first_run)
    choose("demo")
    demo = frozen_child(b"--messages")
    toolbox = Background({"OUTPUT": "never.gpkg"}, "demo")
    frozen_child(b"--messages", besides=demo)
    assert notices()

    assert qgis.utils.unloadPlugin(PLUGIN)
    assert not toolbox.outcome[0] and not Path("never.gpkg").exists()
    del pages, action
    assert (left := state()) == clean, (left, clean)
    assert closed() is None, gc.get_referrers(closed())

    # Last, because any Processing dialog leaves a connection of QGIS's own.
    assert qgis.utils.loadPlugin(PLUGIN) and qgis.utils.startPlugin(PLUGIN)
    dialog = processing.createAlgorithmDialog("stormgis:design")
    dialog.show()
    assert qgis.utils.unloadPlugin(PLUGIN)
    assert sip.isdeleted(dialog) or not dialog.isVisible()
