"""Each manual's sheet of the grade line, which is worked from the outfalls up."""

from __future__ import annotations

import numpy as np
import pandas as pd

from . import structure_forms
from .flow_forms import LENGTH, PIPE, SIZE
from .grade_rows import grade_rows, lacks
from .model import Column, Facts, Form, spare, text
from .structure_forms import CHARLOTTE, CHARLOTTE_ADDED, CHARLOTTE_INFLOWS, charlotte_columns

_FACTORS = ("Ko", "CD", "Cd", "CQ", "Cp", "CB")
_FORM_LOSSES = ("Hb", "Hj", "Hm", "Ht")


def _under(facts: Facts, method: str, own: tuple[str, ...]) -> pd.DataFrame:
    """With the terms `own` only at structures of this method. Any other's loss is in `other`."""
    rows = grade_rows(facts)
    ours = rows.method == method
    return rows.assign(
        **{name: rows[name].where(ours) for name in own},
        other=rows.loss.where(~ours),
        loss=rows.loss.where(ours),
        energy_by_depth=rows.by_depth + rows["head"] + rows.curve_loss.fillna(0),
    )


def _hec22(facts: Facts) -> pd.DataFrame:
    rows = grade_rows(facts)
    return rows.assign(
        crown=rows.invert_up + rows.diameter * facts.constants()["to_length"],
        up_hgl=rows.up_hgl.where((rows.up_hgl - rows.up_egl).abs() > 1e-6),
    )


def _charlotte(facts: Facts) -> pd.DataFrame:
    own = ("Ho", "Hi", "Hbend", "q_in", "v_in", "angle", "Kbend", "v_bend")
    rows = charlotte_columns(_under(facts, "charlotte", own))
    other = rows.other.fillna(rows.loss.where(rows.total.isna()))
    structure = rows.halved.fillna(rows.raised).fillna(rows.total).fillna(other).fillna(0) + rows.y_still.fillna(0)
    return rows.assign(
        other=other,
        final=(rows.friction.fillna(0) + structure).where(rows.v.notna() & rows.up_hgl.notna()),
        from_depth=rows.by_depth + structure,
    )


def _conndot(facts: Facts) -> pd.DataFrame:
    rows = _under(facts, "conndot", (*_FACTORS, "K", "Ke"))
    return rows.assign(
        along=rows.friction + rows.curve_loss.fillna(0),
        head_outlet=rows.head_dn.where((rows.head_dn - rows["head"]).abs() > 1e-6),
    )


def _steel(facts: Facts) -> pd.DataFrame:
    rows, units = _under(facts, "steel_pipe", _FORM_LOSSES), facts.constants()
    by_manning = facts.settings.friction == "manning"
    k = units["2g"] * (rows.n / units["manning"]) ** 2 * (1.0 if by_manning else np.nan)
    is_full = np.isclose(rows.a_outlet, rows.full_area, rtol=1e-4)
    return rows.assign(k=k, point=(k * rows.head_dn / rows.radius ** (4 / 3)).where(is_full))


def _manning(facts: Facts) -> str:
    by_manning = facts.settings.friction == "manning"
    return "({to_volume} × {q} × {n} / ({manning} × {full_area} × {radius}^(2/3)))^2" if by_manning else ""


# fmt: off
C = Column
_STATION, _Q = text("from_id", "Station"), C("q", "Q", "flow", note="That of the storm in which the HGL is checked.")
_SF = C("sf", "Friction slope Sf", rule=_manning, digits=6,
        note="At full bore. Empty where the solver took the inlet's depth from a backwater curve or uniform flow.")
_FULL = (C("n", "n", digits=4, added=True), C("full_area", "A, full", "section", added=True),
         C("radius", "R, full", "length", digits=4, added=True))
_HF, _V = C("friction", "Friction loss Hf", "length", "{sf} × {length}"), C("v", "Velocity Vo", "velocity")
_CURVE = spare("curve_loss", "Curve or siphon loss", "length")
_OTHER = spare("other", "Other structure loss", "length", "From the sheet of that structure's method.")
_BY_DEPTH = spare("by_depth", "HGL by depth", "length",
                  "At the pipe's inlet, where a depth governs and not friction. From the sheet of pipe ends.")
_ENERGY_BY_DEPTH = C("energy_by_depth", "EGL by depth", "length", "{by_depth} + {head} + {curve_loss}", added=True,
                     spare=True)
_OTHERWISE = "By inlet control, a culvert, another pipe of a split, or another storm, as the row says."
_SET_HGL = spare("set_hgl", "HGL set otherwise", "length", _OTHERWISE)
_SET_EGL = spare("set_egl", "EGL set otherwise", "length", _OTHERWISE)
_STILL = spare("y_still", "Still water", "length", "Vo²/2g, where the energy level is taken as the water level.")
_GOVERNS = text("governs_level", "Governed by", True, True)
_NEEDS = "`design` or `analyze`, with flows and inverts"
_NO_FIGURE = "Our copy lacks the sheet's figure, so the columns follow its written procedure."
_WET = "Force mains, and pipes with no flow, are left out."

FORMS = (
    Form("Grade line, pipes", "Energy grade line: pipes", f"HEC-22 Tables 9.6 and 9.7. {_NO_FIGURE} {_WET}", _hec22,
         (text("id", "Pipe"), text("to_id", "Lower structure"), text("from_id", "Upper structure"), SIZE, _Q, LENGTH,
          C("dn_egl", "EGLa, below", "length"), C("Hexit", "Exit loss Ho", "length", "{Kexit} × {head_dn}"),
          C("hgl_dn", "HGLo", "length"), C("head_dn", "V²/2g, outlet", "length"),
          C("egl_dn", "EGLo", "length", "{hgl_dn} + {head_dn}"), _SF, _HF,
          C("curve_loss", _CURVE.label, "length", spare=True),
          C("egl_up", "EGLi", "length", "{hgl_up} + {head_up}"), C("head_up", "V²/2g, inlet", "length"),
          C("hgl_up", "HGLi", "length", "({by_depth} or {hgl_dn} + {friction}) + {curve_loss}"),
          C("d_critical", "Critical depth", "length"), C("crown", "Crown, inlet", "length"),
          C("loss", "Structure loss", "length"), C("up_egl", "EGLa, above", "length"), text("regime", "Flow"),
          spare("up_hgl", "HGL, above", "length", "Where the structure's method gives one apart from its EGL."),
          C("Kexit", "Exit K", digits=2, added=True), *_FULL, _BY_DEPTH, _GOVERNS),
         _NEEDS, ("hec22",), lacks=lacks),
    Form("Figure 4-7", "Hydraulic grade line computation form",
         f"Charlotte-Mecklenburg manual, Figure 4-7 and section 4.7.4.1. {CHARLOTTE_INFLOWS} {_WET}", _charlotte,
         (_STATION, C("hgl_dn", "Outlet water surface", "length"), C("diameter", "Do", "size"), _Q, LENGTH, _SF,
          _HF, _V, *CHARLOTTE,
          C("final", "Final H", "length", "{friction} + ({halved} or {raised} or {total}) + {other} + {y_still}"),
          C("up_hgl", "Inlet water surface", "length",
            "{set_hgl} or ({from_depth} or {hgl_dn} + {final}) + {curve_loss}"),
          C("up_rim", "Rim", "length"), *_FULL, *CHARLOTTE_ADDED, _OTHER, _STILL, _CURVE, _BY_DEPTH,
          C("from_depth", "Water surface by depth", "length",
            "{by_depth} + ({halved} or {raised} or {total}) + {other} + {y_still}", added=True, spare=True),
          _SET_HGL, PIPE, _GOVERNS),
         _NEEDS, ("charlotte",), lacks=lacks),
    Form("ConnDOT", "Hydraulic grade line", f"ConnDOT Drainage Manual, section 11.12.7. {_NO_FIGURE} {_WET}", _conndot,
         (_STATION, C("hgl_dn", "Tailwater", "length"), C("diameter", "Do", "size"), _Q, LENGTH, _V,
          C("head", "Vo²/2g", "length", "{v}^2 / {2g}"),
          C("Hexit", "Exit loss Ho", "length", "{Kexit} × ({head_outlet} or {head})"), _SF,
          C("along", "Friction loss Hf", "length", "{length} × {sf} + {curve_loss}"),
          *(C(name, name) for name in _FACTORS),
          C("K", "K", rule="{Ke} or {Ko} × {CD} × {Cd} × {CQ} × {Cp} × {CB}"),
          C("loss", "K Vo²/2g", "length", "{K} × {head}"),
          C("egl_dn", "EGL, outlet", "length", "{hgl_dn} + ({head_outlet} or {head})"),
          C("up_egl", "EGL, inlet", "length",
            "{set_egl} or ({energy_by_depth} or {egl_dn} + {along}) + {loss} + {other}"),
          C("up_hgl", "HGL", "length", "{set_hgl} or {up_egl} − {head} + {y_still}"),
          C("up_rim", "Rim", "length", added=True), *_FULL, C("Kexit", "Exit K", digits=2, added=True),
          C("Ke", "Entrance K", digits=2, added=True, spare=True,
            note="At the head of a run. The manual gives none, and this one, for a square edge, is our choice."),
          spare("head_outlet", "V²/2g, outlet", "length", "Where it is not Vo²/2g."), _OTHER, _STILL, _CURVE,
          _BY_DEPTH, _ENERGY_BY_DEPTH, _SET_EGL, _SET_HGL, PIPE, _GOVERNS),
         _NEEDS, ("conndot",), lacks=lacks),
    Form("Table 5.2", "Hydraulic calculation sheet",
         "Steel pipe handbook, Table 5.2. Columns 1 to 12 are at a pipe's lower end, and 16 to 20 at the structure "
         f"above it. {_WET}", _steel,
         (text("to_id", "Station"), C("invert_dn", "Invert", "length"), C("diameter", "D", "size"),
          C("hgl_dn", "H.G.", "length"), text("section", "Section"), C("a_outlet", "A", "section"),
          C("k", "K", rule="{2g} × ({n} / {manning})^2", digits=5),
          C("v_outlet", "V", "velocity", "{to_volume} × {q} / {a_outlet}"), _Q,
          C("head_dn", "V²/2g", "length", "{v_outlet}^2 / {2g}"), C("egl_dn", "E.G.", "length", "{hgl_dn} + {head_dn}"),
          C("point", "Sf", rule="{k} × {head_dn} / {radius}^(4/3)", digits=6), _SF, LENGTH, _HF,
          *(C(name, name, "length") for name in _FORM_LOSSES),
          C("up_egl", "E.G.", "length",
            "{set_egl} or ({energy_by_depth} or {egl_dn} + {friction} + {curve_loss}) + {Hb} + {Hj} + {Hm} + {Ht} "
            "+ {other}"),
          *_FULL, C("head", "V²/2g, above", "length", added=True), _CURVE, _OTHER, _BY_DEPTH, _ENERGY_BY_DEPTH,
          _SET_EGL, text("from_id", "Structure above", added=True), PIPE, _GOVERNS),
         _NEEDS, ("steel_pipe",), lacks=lacks),
    *structure_forms.FORMS,
)
# fmt: on
