"""Every setting. Its default value is in `standards/generic.toml`, with the source of that value."""

from .common import DATA, DRAWING, OUTPUT, REPORT, TITLES
from .ditches import DITCHES
from .flows import GROWTH, LOADS, RAIN, RUNOFF, SEWAGE, STORM
from .grade import AGREEMENT, GRADE
from .pressure import DEMAND, PRESSED, PUMP, SUPPLY
from .records import (
    BENCHES,
    CURBS,
    FRICTION_LAWS,
    GUTTERS,
    LOSS_METHODS,
    PEAKING,
    ROAD_CLASSES,
    STANDARDS,
    SYSTEMS,
    Setting,
)
from .sanitary import SEWER
from .sewers import COST, CRITERIA, FRICTION, LAYOUT, RENEWAL, SIZING
from .streets import CAPTURE, MAJOR, SPREAD, STREET

__all__ = [
    "AGREEMENT", "BENCHES", "CAPTURE", "COST", "CRITERIA", "CURBS", "DATA", "DEMAND", "DITCHES", "DRAWING", "FRICTION",
    "FRICTION_LAWS", "GRADE", "GROWTH", "GUTTERS", "LAYOUT", "LOADS", "LOSS_METHODS", "MAJOR", "OUTPUT", "PEAKING",
    "PRESSED", "PUMP", "RAIN", "RENEWAL", "REPORT", "ROAD_CLASSES", "RUNOFF", "SETTINGS", "SEWAGE", "SEWER", "SIZING",
    "SPREAD", "STANDARDS", "STORM", "STREET", "SUPPLY", "SYSTEMS", "TITLES", "Setting",
]  # fmt: skip

_GROUPS = (DATA, RUNOFF, RAIN, FRICTION, CRITERIA, SIZING, DITCHES, GRADE, STREET, SPREAD, CAPTURE, MAJOR, OUTPUT)
_ALL = (*_GROUPS, LAYOUT, SEWAGE, LOADS, GROWTH, SEWER, PRESSED, COST, RENEWAL, PUMP, STORM, AGREEMENT, DRAWING, TITLES)
SETTINGS = {setting.name: setting for group in (*_ALL, REPORT, DEMAND, SUPPLY) for setting in group}
