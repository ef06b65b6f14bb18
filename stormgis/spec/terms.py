"""The units of the numbers in a `terms` field."""

# A name that begins with H or E is a length. One that begins as below is an operand of a calculation sheet.
_OPERANDS = {"y_": "length", "q_": "flow", "v_": "velocity", "a_": "section", "ca_": "area", "t_": "time",
             "i_": "intensity", "s_": "", "people_": "", "use_": "per_capita"}  # fmt: skip


def term_quantity(name: str) -> str:
    """The quantity that gives a term its unit.

    >>> term_quantity("Hf"), term_quantity("q_in"), term_quantity("CB")
    ('length', 'flow', '')
    """
    prefix = name.partition("_")[0] + "_"
    return _OPERANDS.get(prefix, "length" if name[0] in "HE" else "")


def term_places(name: str) -> int:
    """The decimal places that a term is stored to. An operand keeps more, since others are computed from it."""
    return 10 if name.startswith(tuple(_OPERANDS)) else 4
