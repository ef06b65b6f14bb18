"""A pseudo-translation, made as a translator makes a real one, which puts every text in «marks»."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import qgis.utils
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication
from qgis.utils import iface
from support import TEMPORARY, algorithm, column, network, refusal, run

PLUGIN = "stormgis_qgis"
ROOT = Path(__file__).parents[3]


def translate(folder):
    path = folder / "stormgis_de.ts"
    tool = [os.environ["STORMGIS_PYTHON"], "-B", ROOT / "tools" / "translations.py", "de", folder]
    subprocess.run(tool, env={"PYTHONPATH": str(ROOT)}, check=True)
    texts = ElementTree.parse(path)
    for message in texts.iter("message"):
        message.find("translation").attrib.clear()
        message.find("translation").text = f"«{message.findtext('source')}»"
    texts.write(path, "utf-8")
    subprocess.run(["lrelease", "-qt=5", "-silent", path], check=True)


def untranslated(text):
    """Its words outside any marks, but for a label's unit."""
    text = re.sub(r"» \(.*\)$", "»", text)
    while "«" in text:
        text = re.sub("«[^«»]*»", "", text)
    return re.findall("[A-Za-z]{2,}", text)


def algorithms():
    return QgsApplication.processingRegistry().providerById("stormgis").algorithms()


def names():
    return {
        one.id(): [
            one.groupId(),
            *((item.name(), getattr(item, "options", list)()) for item in one.parameterDefinitions()),
            *(output.name() for output in one.outputDefinitions()),
        ]
        for one in algorithms()
    }


def test_what_is_read_is_translated_and_what_is_stored_is_not(town):
    given = {**network(town), "PIPES": str(town / "demo.gpkg"), "UNITS": "si", "OUTPUT_PIPES": TEMPORARY}
    english, before = names(), run("levels", given)["OUTPUT_PIPES"]
    translate(Path(qgis.utils.pluginDirectory(PLUGIN), "processing_algorithms", "i18n"))
    QgsSettings().setValue("locale/overrideFlag", True)
    QgsSettings().setValue("locale/userLocale", "de_CH")
    qgis.utils.reloadPlugin(PLUGIN)

    (menu,) = (action.menu() for action in iface.pluginMenu().actions() if action.text() == "StormGIS")
    shown = [action.text() for action in menu.actions()]
    for one in (algorithm(listed.name()) for listed in algorithms()):
        shown += [one.displayName(), one.group(), *(output.description() for output in one.outputDefinitions())]
        shown += [text for item in one.parameterDefinitions() for text in (item.description(), item.help())]
        if hasattr(one, "helpContent"):  # QGIS lays out a model's help, with words of its own
            shown += one.helpContent().values()
        else:
            lines = re.sub(r"</b>: ", "\0", one.shortHelpString())
            shown += re.split("\0|(?<=»)\n", re.sub(r"</?\w+>", "", lines))
    assert len(shown) > 1000 and not (left := {text for text in shown if untranslated(text)}), left
    assert names() == english

    after = run("levels", given)["OUTPUT_PIPES"]
    assert after.fields().names() == before.fields().names()
    assert all(column(after, name) == column(before, name) for name in ("id", "status", "length"))
    assert "«Status»" in after.styleManager().styles()
    assert not untranslated(refusal("levels", {**network(town), "FIELDS": "rim"}))

    assert QCoreApplication.translate("StormGIS", "Manual") == "«Manual»"
    assert qgis.utils.unloadPlugin(PLUGIN)
    assert QCoreApplication.translate("StormGIS", "Manual") == "Manual"
