"""The names and codes in common use. All are compared as `plain` spells them."""

from __future__ import annotations

import re
import unicodedata


def plain(word: str) -> str:
    """Letters and digits only, in lower case and without accents.

    >>> plain("From Node"), plain("Diamètre_mm")
    ('fromnode', 'diametremm')
    """
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", word.casefold()))


def _sided(sides: str, nouns: str) -> str:
    """Each side before and after each noun: `upinvert`, `invertup`."""
    return " ".join(f"{side}{noun} {noun}{side}" for noun in nouns.split() for side in sides.split())


_UP, _DOWN = "up upstream upstr us ups from start", "dn down downstream downstr ds dwn dns to end"
_LEVEL = "invert inv invertelev invertelevation invertlevel invelev il ie elev elevation level"
_NODE = "id node nodeid mh mhid manhole manholeid structid structureid structure struct feat junction pit"
_ID = "id facilityid assetid facid unitid"
_PEOPLE = (
    "population pop totalpopulation totalpop poptotal totpop residents inhabitants persons people einwohner habitants"
)
_STATUS = "lifecyclestatus lifecycle assetstatus servicestatus opstatus status state abandoned activeflag active ignore"

# For each layer and role, the best first. Those after the bar are used only where no other fits.
# fmt: off
_COLUMNS = {
    "pipes": {
        "id": f"{_ID} pipeid conduitid linkid name | pipeno label objectid",
        "from_id": f"{_sided(_UP, _NODE)} inletnode node1 | from upstream",
        "to_id": f"{_sided(_DOWN, _NODE)} outletnode node2 | to downstream",
        "length": "length pipelength measuredlength lenorana",
        "shape": "shape mainshape pipeshape conduitshape crosssectionshape xsecxsectype xsectshape xsection | type",
        "diameter": "diameter diam dia pipediameter pipediam pipedia insidediameter internaldiameter nominaldiameter "
                    "pipesize mainsize size xsecgeom1 geom1 diametre diametro durchmesser | dn",
        "height": "height rise pipeheight mainheight heightorwf",
        "width": "width span pipewidth mainwidth widthordia xsecgeom2 geom2",
        "barrels": "barrels xsecbarrels numberofbarrels numbarrels barrelcount numberof",
        "material": "material pipematerial pipemat matl mat materiau",
        "n": "n manningn manningsn manning mannings nvalue nornf nornfcd | roughness",
        "invert_up": f"{_sided(_UP, _LEVEL)} invertin invin ininvert inletinvert",
        "invert_dn": f"{_sided(_DOWN, _LEVEL)} invertout invout outinvert outletinvert",
        "offset_up": "inoffset inletoffset",
        "offset_dn": "outoffset outletoffset",
        "depth_up": _sided(_UP, "depth"),
        "depth_dn": _sided(_DOWN, "depth"),
        "rec_slope": "recslope slope pipeslope gradient grade",
        "status": _STATUS,
        "type": "assetgroup assettype pipetype maintype flowtype structtype subtype type forcemain xsecxsectype",
    },
    "manholes": {
        "id": f"{_ID} nodeid manholeid mhid structureid structid pitid name | mhno label objectid",
        "kind": "kind nodetype structuretype structtype mhtype assetgroup | type",
        "rim": "rim rimelev rimelevation rimel rimlevel asbuiltrim coverlevel coverelev lidlevel lidelev grateelev "
               "topelev groundlevel groundelev surfacelevel surfaceelev gpsz | cl usinvert",
        "invert": "invertelev invertelevation invertlevel invelev invertel invert inv floorlevel | il ie dsinvert",
        "rec_depth": "recdepth depth mhdepth manholedepth structuredepth invertdepth ymax maxdepth",
        "area": "area catchmentarea drainagearea",
        "runoff_c": "runoffc runoffcoefficient runoffcoeff runoffcoef",
        "population": _PEOPLE,
        "sewer_area": "sewerarea seweredarea servicearea",
        "trade_flow": "tradeflow tradeeffluent industrialflow commercialflow",
        "trade_area": "tradearea industrialarea commercialarea",
        "basements": "basements numbasements",
        "tailwater": "tailwater fixedstage stage",
        "status": _STATUS,
    },
    "mains": {
        "id": f"{_ID} pipeid linkid name | pipeno label objectid",
        "from_id": f"{_sided(_UP, _NODE)} node1 startnodename | from",
        "to_id": f"{_sided(_DOWN, _NODE)} node2 endnodename | to",
        "kind": "kind linktype",
        "length": "length pipelength measuredlength",
        "diameter": "diameter diam dia pipediameter pipediam pipedia insidediameter internaldiameter nominaldiameter "
                    "pipesize mainsize size diametre diametro durchmesser | dn",
        "material": "material pipematerial pipemat matl mat materiau",
        "hw_c": "hwc hazenwilliamsc hazenwilliams chw cfactor cvalue | c roughness",
        "loss_k": "lossk minorloss",
        "cover": "cover depthofcover coverdepth",
        "status": f"{_STATUS} initialstatus",
    },
    "nodes": {
        "id": f"{_ID} nodeid junctionid hydrantid valveid name | label objectid",
        "kind": "kind nodetype valvetype assetgroup | type",
        "elevation": "elevation elev groundelev groundlevel surfaceelev | z level",
        "demand": "demand basedemand",
        "head": "head basehead totalhead waterlevel hgl",
        "population": _PEOPLE,
        "status": f"{_STATUS} position normalposition",
    },
    "catchments": {
        "id": "id catchmentid subcatchmentid name",
        "outlet": "outlet outletid outletnode",
        "runoff_c": "runoffc runoffcoefficient runoffcoeff runoffcoef",
    },
}
COLUMNS = {
    layer: {role: tuple(part.split() for part in names.partition("|")[::2]) for role, names in roles.items()}
    for layer, roles in _COLUMNS.items()
}

# A structure's rim in some layers, and its invert in others.
VAGUE_LEVELS = ("elev", "elevation", "level")
# Where a layer has one of these, it follows SWMM, whose `Elevation` is the invert.
SWMM_DEPTHS = ("ymax", "maxdepth")

LAYER_NAMES = {
    "pipes": ("pipes", "linksconduits", "conduits", "swgravitymain", "ssgravitymain"),
    "manholes": ("manholes", "nodesjunctions", "junctions", "swmanhole", "ssmanhole"),
    "inlets": ("inlets", "swinlet", "catchbasins"),
    "outfalls": ("outfalls", "nodesoutfalls", "swdischargepoint", "ssdischargepoint"),
    "catchments": ("catchments", "hydrologysubcatchments", "subcatchments"),
}
WATER_LAYER_NAMES = {
    "nodes": ("nodes", "junctions"),
    "hydrants": ("hydrants", "whydrant"),
    "valves": ("valves", "wsystemvalve"),
}

_DEVICES = {
    "pump": "booster pumpstation pumpingstation",
    "check_valve": "checkvalve check cv nonreturnvalve nrv",
    "prv": "pressurereducing pressurereducingvalve",
    "altitude_valve": "altitudevalve altitude",
}
_CODES = {
    "shape": {
        "circular": "circle circ cir round rnd ro c forcemain",
        "box": "rectangular rectangle rect rec rectclosed rt r square sq boxculvert",
        "elliptical": "ellipse ellip ell oval horizellipse vertellipse horizontalellipse verticalellipse",
        "arch": "arched ar pipearch",
        "egg": "eggshaped ovoid",
        "rectangular": "rectopen",
        "trapezoidal": "trapezoid trap",
        "triangular": "triangle",
    },
    "kind": {
        "manhole": "mh stmh maintenancehole chamber",
        "inlet": "catchbasin cb dcb cbm cbmh catchpit gully curbinlet kerbinlet dropinlet grateinlet",
        "outfall": "outlet dischargepoint",
        "junction": "fitting tee wye",
        "pump": "pumpstation pumpingstation liftstation",
        "storage": "pond tank",
        "lamp_hole": "lamphole",
    },
    "mains.kind": {"pipe": "main", **_DEVICES},
    "nodes.kind": {
        "junction": "node fitting tee cross",
        "reservoir": "source",
        "tank": "elevatedtank tower watertower standpipe",
        "hydrant": "firehydrant fh hyd",
        "valve": "gate gatevalve butterfly butterflyvalve isolationvalve systemvalve",
        **_DEVICES,
    },
}
# fmt: on
CODES = {
    role: {word: choice for choice, words in choices.items() for word in words.split()}
    for role, choices in _CODES.items()
}

YES, NO = ("1", "true", "t", "yes", "y"), ("0", "false", "f", "no", "n")
NOTHING = frozenset(("", "na", "nan", "null", "none", "nil", "nk", "unk", "unknown", "tbd", "nodata", "other"))
# A pipe that is yet to be abandoned still carries flow.
ABANDONED = re.compile(
    r"^(?!tobe(aband|remov|decom))(abn?d?$|.*(aband|removed|disposed|retired|decommissioned|demolished|disused"
    r"|inactive|outofservice|notinservice|notinuse))"
)
FORCE_MAIN = re.compile(r"fm$|.*(forcemain|forcedmain|risingmain|pressuremain|pressuri[sz]ed|pressuresewer)")
# Columns whose yes or no says whether a feature is left out.
LEFT_OUT_IF = {"abandoned": YES, "ignore": YES, "forcemain": YES, "active": NO, "activeflag": NO}
