"""Settings of grade lines, and of their comparison with a simulation."""

from .records import BENCHES, LOSS_METHODS, Setting, choice, length, switch

# fmt: off
GRADE = (
    choice("profile_method", "Water surface in pipes",
           "Gradually varied flow, or a manual's shortcut.", "gvf", "hec22", "full_flow"),
    choice("loss_method", "Structure losses", "How head is lost in manholes. Their own fields override it.",
           *LOSS_METHODS),
    Setting("loss_k", "Loss coefficient", "For `fixed_k`, where the field is empty.", high=100),
    length("fixed_loss", "Fixed loss", "For `fixed_loss`, where the field is empty.", 10),
    Setting("mh_size", "Chamber diameter", "Of manholes, where the field is empty.", quantity="size",
            low=100, high=30000),
    choice("bench", "Benching", "The shape of a manhole's floor, where the field is empty.", *BENCHES),
    switch("inlet_control", "Inlet control",
           "Keep the water in a structure no lower than by HEC-22 eq. 9.17 and 9.18. Unset, that holds except at a "
           "`junction` and where the loss method is `none`. The `hec22` method always includes it."),
    choice("tailwater_rule", "Outlet level", "The outlet level is the higher of this and the tailwater.",
           "critical", "normal", "crown", "0.8d", "mean"),
    Setting("tailwater", "Tailwater",
            "Levels by outfall id, and optionally by return period, such as {OUT1 = {10 = 31.2, 100 = 32.0}}. "
            "One number applies to every outfall. It wins over the field.",
            "levels", "length", low=-1000, high=10000),
)

AGREEMENT = (
    Setting("flow_tolerance", "Flow tolerance", "The share by which a simulated peak may differ from the steady flow.",
            high=10),
    length("level_tolerance", "Level tolerance", "By which a simulated peak may differ from the steady level.", 100),
)
# fmt: on
