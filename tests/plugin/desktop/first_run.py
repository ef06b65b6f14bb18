from qgis.core import QgsApplication
from screen import screenshot


def test_the_zip_installs_a_provider(town):
    assert QgsApplication.processingRegistry().algorithmById("stormgis:design")
    screenshot("installed")
