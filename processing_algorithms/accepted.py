"""QGIS reports many failures only by returning False or None. None of them may pass in silence."""

from qgis.core import QgsProcessingException

from .translation import tr


def accepted(outcome: object, name: str) -> None:
    """`name` is that of the layer, style or parameter which was being added or changed."""
    if not outcome:
        fault = tr("QGIS refused to add or change '{name}'. Look under View > Panels > Log Messages, and report it.")
        raise QgsProcessingException(fault.format(name=name))
