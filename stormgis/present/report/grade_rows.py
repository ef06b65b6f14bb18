"""The rows of the grade-line sheets: each pipe that carries flow, with the operands that the solver stored for it.

A column is a stored operand, or follows from those by the equation that its sheet prints. No loss is found by
subtracting one elevation from another, since a sheet would then balance whatever the solver did.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from .links import links, parsed, wetted
from .model import Facts

_PIPE_WORDS, _STRUCTURE_WORDS = ("outlet", "inlet", "above"), ("method", "control")
_PIPE = (
    "lead", "q_pipe", "y_up", "y_dn", "y_tail", "Kexit", "Hexit", "y_outlet", "v_outlet", "a_outlet", "s_friction",
    "y_inlet", "v_inlet", "y_normal", "curve", "Kcurve", "Ksiphon", "Hbend",
)  # fmt: skip
_STRUCTURE = (
    "Ei", "Eaio", "DI", "Eais", "Eaiu", "Eai", "CB", "theta_w", "C_theta", "CP", "Ha", "Ea", "level_share", "y_plunge",
    "Ho", "Hi", "Hbend", "surface", "shaping", "Htm", "q_in", "v_in", "angle", "Kbend", "v_bend", "q_surface",
    "Hj1", "Hj2", "y_kept", "Ko", "CD", "Cd", "CQ", "Cp", "K", "Ke", "Kah", "y_fixed",
    "Hb", "Hj", "Hm", "Ht", "Km", "a_in", "a_out", "y_thrust", "y_step", "v_along",
    "HWi", "HWo", "HW", "Hinlet", "y_loss", "y_still", "v_out", "y_out",
)  # fmt: skip
# The columns, of any sheet, that are empty or incomplete in a result that was stored without operands.
_RECORDED = (
    *_PIPE, "sf", "friction", "v", "head", "by_depth", "energy_by_depth", "set_hgl", "set_egl", "level_share",
    "y_plunge", "y_out", "q_in", "v_in", "Kbend", "v_bend", "y_still", "final", "along", "Ke", "point",
)  # fmt: skip

OUTLETS = {
    "tailwater": "tailwater", "rule": "outlet rule", "rim": "flooded rim below", "critical": "critical depth",
    "normal": "normal depth", "supercritical": "supercritical flow", "structure": "structure below",
}  # fmt: skip
INLETS = {
    "friction": "friction", "rule": "depth of the outlet rule", "critical": "critical depth", "normal": "normal depth",
    "supercritical": "supercritical flow", "profile": "backwater curve",
}  # fmt: skip
_ABOVE = {
    "split": "another pipe of the split", "storm": "another storm", "outfall": "the outfall's tailwater",
    "supercritical": "supercritical flow",
}  # fmt: skip


def terms(cells: pd.Series, words: tuple[str, ...], numbers: tuple[str, ...]) -> pd.DataFrame:
    """A `terms` field, as columns of text and of numbers."""
    found = parsed(cells, [*words, *numbers])
    texts = found[list(words)].astype(object)
    values = found[list(numbers)].apply(pd.to_numeric, errors="coerce").astype(float)
    return pd.concat([texts.where(texts.notna(), "").astype(str), values], axis=1)


def lacks(facts: Facts) -> tuple[str, ...]:
    return () if (grade_rows(facts).outlet != "").any() else _RECORDED


def grade_rows(facts: Facts) -> pd.DataFrame:
    """From the outfalls up. The terms of the structure above are on the pipe that they were found for."""
    return facts.once(_rows)


def _rows(facts: Facts) -> pd.DataFrame:
    rows = links(facts, "q_check")[::-1]
    rows = rows.join(terms(rows.terms, _PIPE_WORDS, _PIPE).rename(columns={"Hbend": "curve_loss"}))
    rows = rows.assign(q=rows.q_pipe.fillna(rows.q))
    pumped = (rows.outlet == "") & ((rows.up_kind == "pump") | (rows.flow_type == "force_main"))
    rows = rows[rows.hgl_up.notna() & (rows.q > 0) & ~pumped]
    if (rows.outlet != "").any():  # any other pipe's were withheld
        rows = rows[rows.outlet != ""]
    largest = ~rows.sort_values("q", ascending=False).from_id.duplicated().reindex(rows.index)
    leads = (rows.lead == 1) | ((rows.outlet == "") & largest)
    rows = rows.join(terms(rows.up_terms.where(leads, ""), _STRUCTURE_WORDS, _STRUCTURE))
    rows = _with_pipe(rows.assign(leads=leads), facts)
    rows = _with_structure(rows, facts)
    return rows.assign(governs_level=_governing(rows), regime=rows.regime.str.replace("_", " "))


def _with_pipe(rows: pd.DataFrame, facts: Facts) -> pd.DataFrame:
    twice_g = facts.constants()["2g"]
    ends: dict[str, pd.Series] = {}
    for end, velocity in (("up", rows.v_inlet), ("dn", rows.v_outlet)):
        # Where the fields hold the worse of two storms at each end, the terms have the depths of this row's storm.
        hgl = (rows[f"invert_{end}"] + rows[f"y_{end}"]).fillna(rows[f"hgl_{end}"])
        head = (velocity**2 / twice_g).fillna(rows[f"egl_{end}"] - rows[f"hgl_{end}"])
        egl = rows[f"egl_{end}"].mask(rows.q_check.notna(), hgl + head)
        ends |= {f"hgl_{end}": hgl, f"head_{end}": head, f"egl_{end}": egl}
    area, radius = wetted(facts, rows)
    return rows.assign(
        **ends,
        full_area=area,
        radius=radius,
        sf=rows.s_friction,
        friction=rows.s_friction * rows.length,
        curve_loss=rows.curve_loss.fillna(rows.Ksiphon * ends["head_up"]),
        by_depth=rows.invert_up + rows.y_inlet,
    )


def _with_structure(rows: pd.DataFrame, facts: Facts) -> pd.DataFrame:
    """`loss` is the method's own. `set_hgl` and `set_egl` are the structure's where something else sets them."""
    velocity = rows.v_out.fillna(rows.v_inlet)
    head = velocity**2 / facts.constants()["2g"]
    controlled = rows.invert_up + np.fmax(rows.Eais, rows.Eaiu).where(rows.Hinlet.notna()).fillna(rows.HW)
    elsewhere = rows.above != ""
    return rows.assign(
        v=velocity,
        head=head,
        loss=rows.y_loss.fillna(rows.up_loss).where(rows.leads),
        controlled=controlled,
        set_hgl=controlled.mask(elsewhere, rows.up_hgl),
        set_egl=(controlled + head - rows.y_still.fillna(0)).mask(elsewhere, rows.up_egl),
    )


def _governing(rows: pd.DataFrame) -> pd.Series:
    """In words, all that sets a row's elevations but the structure below, friction, and the loss above."""
    structure = ("inlet control, " + rows.control).where(rows.control != "", "")
    culvert = np.where(rows.HWo >= rows.HWi, "culvert's outlet control", "culvert's inlet control, HDS-5")
    structure = structure.mask(rows.HW.notna(), culvert)
    structure = rows.above.map(_ABOVE).fillna(structure)
    parts = {
        "Outlet": rows.outlet.map(OUTLETS).where(rows.outlet != "structure"),
        "Inlet": rows.inlet.map(INLETS).where(rows.inlet != "friction"),
        "Structure": structure.where(structure != ""),
    }
    sentences = [(f"{place}: " + words.astype(object) + ". ").fillna("") for place, words in parts.items()]
    return (sentences[0] + sentences[1] + sentences[2]).astype(str).str.strip()
