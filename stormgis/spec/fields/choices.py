"""The words that a field of fixed choices may hold."""

KINDS = ("manhole", "inlet", "outfall", "junction", "pump", "storage", "lamp_hole")
CHANNELS = ("rectangular", "trapezoidal", "triangular")
SHAPES = ("circular", "box", "elliptical", "arch", "egg", *CHANNELS)
ENTRANCES = (
    "square_headwall", "groove_headwall", "groove_projecting", "beveled", "metal_headwall", "metal_mitered",
    "metal_projecting", "box_flared", "box_headwall", "box_parallel",
)  # fmt: skip
LININGS = ("grass", "matting", "concrete")
LEFT_OUT = ("abandoned", "force_main", "copy")
DEVICES = ("pump", "check_valve", "prv", "altitude_valve")  # of a water network: each may be a point or a line
NODE_KINDS = ("junction", "reservoir", "tank", "hydrant", "valve", *DEVICES)
LINK_KINDS = ("pipe", *DEVICES, "psv", "pbv", "fcv", "tcv", "gpv")
STREET_INLET = "street inlet"  # in `stands_for`
STATUSES = ("ok", "warning", "fail", "no_data")
SEVERITIES = ("error", "warning", "info")
