"""The sheets that derive each loss of the grade line from its operands. One appears wherever its method was used."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from .flow_forms import PIPE
from .grade_rows import INLETS, OUTLETS, grade_rows, lacks, terms
from .model import Column, Facts, Form, spare, text

_FACTORS = ("Ko", "CD", "Cd", "CQ", "Cp", "CB")
_INFLOW = (*_FACTORS, "K", "b_Do", "theta", "Do_Di", "d_Do", "Qi_Qo", "h_Do", "v_below", "y_energy", "y_offered")


def _structures(facts: Facts, *methods: str) -> pd.DataFrame:
    rows = grade_rows(facts)
    rows = rows[rows.method.isin(methods)]
    return rows.assign(status=rows.up_status)


def _recorded(rows: Callable[[Facts], pd.DataFrame]) -> Callable[[Facts], pd.DataFrame]:
    """For a sheet that is all operands, and so has no rows in a result that lacks those."""
    return lambda facts: pd.DataFrame() if lacks(facts) else rows(facts)


def _pipe_ends(facts: Facts) -> pd.DataFrame:
    rows = grade_rows(facts)
    return rows.assign(
        tail=rows.invert_dn + rows.y_tail,
        free=rows.invert_dn + rows.y_outlet,
        outlet=rows.outlet.map(OUTLETS),
        inlet=rows.inlet.map(INLETS),
    )


def _curve_rule(facts: Facts) -> str:
    return "0.25 × ({curve} / 90)^0.5" if facts.settings.loss_method == "steel_pipe" else "0.0033 × {curve}"


def _access_holes(facts: Facts) -> pd.DataFrame:
    rows = _structures(facts, "hec22")
    return rows.assign(
        Eaio=rows.Eaio.where(rows.Eaio > 0),
        cosine=np.cos(np.radians(rows.theta_w / 2)),
        set_egl=rows.set_egl.where(rows.above != ""),
    )


def charlotte_columns(rows: pd.DataFrame) -> pd.DataFrame:
    total = rows.Ho + rows.Hi + rows.Hbend
    return rows.assign(
        qv=rows.q_in * rows.v_in,
        total=total,
        raised=(total * rows.surface).where(rows.surface > 1),
        halved=(total * rows.surface * rows.shaping).where(rows.shaping < 1),
        surface_share=100 * rows.q_surface / rows.q,
    )


def _charlotte(facts: Facts) -> pd.DataFrame:
    rows = _structures(facts, "charlotte")
    return charlotte_columns(rows[rows.Ho.notna()])


def _conndot_inflows(facts: Facts) -> pd.DataFrame:
    pipes = grade_rows(facts)
    rows = pipes[["id", "to_id", "q", "status"]].join(terms(pipes.terms, (), _INFLOW))
    rows = rows[rows.v_below.notna()]
    return rows.assign(
        sine=np.sin(np.radians(rows.theta)),
        shallow=rows.d_Do.where(rows.Do_Di.isna()),
        others=1 - rows.Qi_Qo,
        loss=rows.K * rows.v_below**2 / facts.constants()["2g"],
    )


def _steel(facts: Facts) -> pd.DataFrame:
    rows = _structures(facts, "steel_pipe")
    head_in = rows.v_in**2 / facts.constants()["2g"]
    joins = rows.a_in.notna()
    return rows.assign(
        slows=(head_in - rows["head"]).clip(lower=0),
        quickens=(rows["head"] - head_in).clip(lower=0),
        a_out=rows.full_area,
        q_joined=rows.q.where(joins),
        thrust=rows.y_thrust * rows.full_area,
    )


def _by_coefficient(facts: Facts) -> pd.DataFrame:
    methods = ["fixed_k", "fixed_loss", "hec22_approx", "charlotte", "charlotte_junction"]
    rows = _structures(facts, *methods, *["conndot"] * (facts.settings.forms != "conndot"))
    rows = rows[rows.Ho.isna()]
    whole_head = pd.Series(1.0, rows.index).where(rows[["Htm", "Hj1", "Hj2"]].notna().any(axis=1))
    return rows.assign(K=rows.K.fillna(rows.Kah).fillna(whole_head))


def _controlled(facts: Facts) -> pd.DataFrame:
    rows = grade_rows(facts)
    rows = rows[rows.Hinlet.notna()]
    return rows.assign(status=rows.up_status)


# fmt: off
C = Column
_AT, _DO, _QO = text("from_id", "Structure"), C("diameter", "Do", "size"), C("q", "Qo", "flow")
_VO, _HEAD = C("v", "Vo", "velocity"), C("head", "Vo²/2g", "length", "{v}^2 / {2g}")
_AREA, _INVERT = C("full_area", "Area", "section"), C("invert_up", "Invert Zi", "length")
_INLET_CONTROL = (
    C("DI", "DI", rule="{to_volume} × {q} / {full_area} / ({2g} / 2 × {diameter} × {to_length})^0.5"),
    C("Eais", "Eais", "length", "{DI}^2 × {diameter} × {to_length}"),
    C("Eaiu", "Eaiu", "length", "1.6 × {DI}^0.67 × {diameter} × {to_length}"),
)
CHARLOTTE = (
    C("Ho", "Ho", "length", "0.25 × {v}^2 / {2g}"), C("q_in", "Qi", "flow"), C("v_in", "Vi", "velocity"),
    C("qv", "QiVi", rule="{q_in} × {v_in}", digits=2), C("Hi", "Hi", "length", "0.35 × {v_in}^2 / {2g}"),
    C("angle", "Angle", "angle"), C("Hbend", "HΔ", "length", "{Kbend} × {v_bend}^2 / {2g}"),
    C("total", "Ht", "length", "{Ho} + {Hi} + {Hbend}"), C("raised", "1.3 Ht", "length", "1.3 × {total}"),
    C("halved", "0.5 Ht", "length", "0.5 × ({raised} or {total})"),
)
CHARLOTTE_ADDED = (
    C("Kbend", "Bend K", added=True, note="Table 4-2."), C("v_bend", "Bend Vi", "velocity", added=True),
    C("surface_share", "Surface inflow", unit="%", digits=1, added=True, spare=True,
      note="Of the outflow, adjusted to its duration. From 10%, Ht is raised by 30%."),
)
CHARLOTTE_INFLOWS = "Qi to Hi are of the inflow with the greatest QiVi, and the angle of that with the greatest HΔ."
_OURS = "The layout is ours."

FORMS = (
    Form("Grade line, structures", "Energy grade line: structures",
         "HEC-22 equations 9.12 to 9.29, for structures of that `loss_method`. The energy level is taken as the water "
         f"level. {_OURS}", _access_holes,
         (_AT, _DO, _QO, _AREA, _INVERT, C("Ei", "Ei", "length", "{y_out} + {head}"),
          C("Eaio", "Eaio", "length", "{Ei} + 0.2 × {head}", note="Empty where the outflow is supercritical."),
          *_INLET_CONTROL,
          C("Eai", "Eai", "length", "max({Eaio}, {Eais}, {Eaiu})"), C("CB", "CB", note="Table 9.5."),
          C("theta_w", "θw", "angle"), C("C_theta", "Cθ", rule="4.5 × {level_share} × {cosine}"),
          C("CP", "CP", rule="{y_plunge} / ({diameter} × {to_length})"),
          C("Ha", "Ha", "length", "max({CB} + {C_theta} + {CP}, 0) × max({Eai} − {Ei}, 0)"),
          C("Ea", "Ea", "length", "max({Eai} + {Ha}, {Ei})"),
          C("up_egl", "EGLa", "length", "{set_egl} or {invert_up} + {Ea}"), C("up_rim", "Rim", "length"),
          C("y_out", "Depth in the pipe", "length", added=True), C("head", "Vo²/2g", "length", added=True),
          C("level_share", "ΣQj / Qo", added=True, note="Of the inflows that do not plunge."),
          C("cosine", "cos(θw/2)", added=True),
          C("y_plunge", "ΣQk hk / Qo", "length", added=True, note="The fall of what plunges, surface inflow included."),
          spare("set_egl", "EGL set otherwise", "length", "By another pipe of a split, or in another storm."),
          text("control", "Inlet control", True, True)),
         lacks=lacks),
    Form("Charlotte, structures", "Junction losses by Charlotte's form",
         f"Charlotte-Mecklenburg manual, section 4.7.4.1. {CHARLOTTE_INFLOWS}", _recorded(_charlotte),
         (_AT, _QO, _VO, *CHARLOTTE, C("loss", "Loss", "length", "{halved} or {raised} or {total}"), *CHARLOTTE_ADDED),
         styles=("hec22", "conndot", "steel_pipe")),
    Form("ConnDOT, inflows", "Loss coefficients of each inflow",
         f"ConnDOT equations 11.25 to 11.30. The greatest inflow's K is the structure's. {_OURS}", _conndot_inflows,
         (text("to_id", "Structure"), text("id", "Inflow"), C("q", "Qi", "flow"), C("b_Do", "b/Do"),
          C("theta", "θ", "angle"), C("sine", "sin θ"),
          C("Ko", "Ko", rule="0.1 × {b_Do} × (1 − {sine}) + 1.4 × {b_Do}^0.15 × {sine}"), C("d_Do", "d/Do"),
          C("Do_Di", "Do/Di", note="Where d/Do is over 3.2."), C("CD", "CD", rule="{Do_Di}^3 or 1"),
          C("shallow", "d/Do, up to 3.2"), C("Cd", "Cd", rule="0.5 × {shallow}^0.6 or 1"),
          C("others", "1 − Qi/Qo", note="Where several pipes enter below the water."),
          C("CQ", "CQ", rule="(1 − 2 × {sine}) × {others}^0.75 + 1"),
          C("h_Do", "h/Do", note="Where another pipe or surface inflow plunges."),
          C("Cp", "Cp", rule="1 + 0.2 × {h_Do} × ({h_Do} − {d_Do})"), C("CB", "CB", note="Table 11-9."),
          C("K", "K", rule="{Ko} × {CD} × {Cd} × {CQ} × {Cp} × {CB}"), C("v_below", "Vo", "velocity"),
          C("loss", "K Vo²/2g", "length", "{K} × {v_below}^2 / {2g}"),
          C("y_energy", "Energy, outflow", "length", note="Both energies are over the outflow's invert."),
          C("y_offered", "Energy, inflow", "length", "{y_energy} + {loss}"))),
    Form("Form losses", "Form losses in structures", f"Steel pipe handbook, Energy Losses. {_OURS}", _recorded(_steel),
         (_AT, _VO, _HEAD, C("angle", "Turn", "angle"),
          C("Kbend", "Kb", note="0.25 √(Φ/90) up to 30°, and then 0.3, 0.49 and 1.04 at 45°, 60° and 90°."),
          C("Hb", "Hb", "length", "{Kbend} × {head}"),
          C("Km", "Km", note="0.05 in a plain manhole, and 1 at the head of a run."),
          C("Hm", "Hm", "length", "{Km} × {head}"), C("v_in", "V1", "velocity", note="At a change of size."),
          C("slows", "Fall in V²/2g", "length", "max({v_in}^2 / {2g} − {head}, 0)"),
          C("quickens", "Rise in V²/2g", "length", "max({head} − {v_in}^2 / {2g}, 0)"),
          C("Ht", "Ht", "length", "0.2 × {slows} + 0.1 × {quickens}"),
          C("q_joined", "Q2", "flow", note="Where pipes join."), C("a_in", "A1", "section"),
          C("a_out", "A2", "section"),
          C("thrust", "ΣQ² cos θ / gA", "volume", digits=4, note="Of the inflows, with cos θ = 1 for the main line."),
          C("y_step", "D2 − D1", "length", note="No more than two velocity heads, which is our own limit."),
          C("Hj", "Hj", "length",
            "max(2 × (({to_volume} × {q_joined})^2 / ({2g} / 2 × {a_out}) − {thrust}) / ({a_in} + {a_out}) "
            "+ {y_step}, 0)"),
          C("loss", "Loss", "length", "{Hb} + {Hm} + {Ht} + {Hj}"))),
    Form("Junctions", "Losses where pipes join with no structure",
         f"HEC-22 equation 9.9. Vi and Ai are of the main inflow. {_OURS}",
         _recorded(lambda facts: _structures(facts, "pipe_junction")),
         (_AT, _QO, _VO, C("a_out", "Ao", "section"), C("v_in", "Vi", "velocity"), C("a_in", "Ai", "section"),
          C("v_along", "ΣQ V cos θ / Qo", "velocity", note="Of all the inflows."),
          C("loss", "Loss", "length",
            "max({to_volume} × {q} × ({v} − {v_along}) / ({2g} / 4 × ({a_out} + {a_in})) "
            "+ ({v_in}^2 − {v}^2) / {2g}, 0)"))),
    Form("Other losses", "Structure losses by a coefficient", _OURS, _recorded(_by_coefficient),
         (_AT, text("method", "Method"), _VO, _HEAD, C("angle", "Turn", "angle", spare=True), C("K", "K"),
          C("y_kept", "V²/2g brought in", "length", spare=True, note="By the inflows, in Charlotte's eq. 4.15."),
          C("y_fixed", "Fixed loss", "length", spare=True),
          C("loss", "Loss", "length", "max({K} × {head} − {y_kept}, 0) + {y_fixed}"))),
    Form("Culverts", "Headwater of culverts", f"HDS-5. The greater control governs. {_OURS}",
         _recorded(lambda facts: _structures(facts, "culvert")),
         (_AT, PIPE, text("entrance", "Entrance"), C("q", "Q in the barrels", "flow"),
          C("q_over", "Q over the driveway", "flow", spare=True), _VO, _HEAD, C("Ke", "Ke"),
          C("y_out", "Depth in the barrel", "length"),
          C("HWo", "HW, outlet control", "length", "{y_out} + (1 + {Ke}) × {head}",
            note="Empty where the barrel is entered supercritically."),
          C("HWi", "HW, inlet control", "length", note="By the constants of HDS-5 Table A.1."),
          C("HW", "HW", "length", "max({HWo}, {HWi})"), _INVERT,
          C("controlled", "Headwater elevation", "length", "{invert_up} + {HW}"))),
    Form("Inlet control", "Structures under inlet control",
         f"HEC-22 equations 9.16 to 9.18, where they give more than the loss method does. {_OURS}",
         _recorded(_controlled),
         (_AT, _DO, _QO, _AREA, *_INLET_CONTROL, _INVERT,
          C("controlled", "HGL", "length", "{invert_up} + max({Eais}, {Eaiu})"), text("control", "Governed by"))),
    Form("Pipe ends", "Water at the ends of each pipe",
         f"What sets the HGL at each outlet and inlet, and the loss in curves. {_OURS}", _recorded(_pipe_ends),
         (text("id", "Pipe"), C("q", "Q", "flow"), C("y_normal", "Normal depth", "length"),
          C("d_critical", "Critical depth", "length"), text("outlet", "Outlet set by"),
          C("v_outlet", "V, outlet", "velocity"), C("tail", "Elevation below", "length"),
          C("Kexit", "Exit K", digits=2,
            note="With 1, the elevation below is a water surface. With less, it is an energy level."),
          C("invert_dn", "Invert, outlet", "length"), C("y_outlet", "Depth, if free", "length", spare=True),
          C("free", "HGL, if free", "length", "{invert_dn} + {y_outlet}", spare=True),
          C("hgl_dn", "HGL, outlet", "length", "{free} or {tail} − (1 − {Kexit}) × {v_outlet}^2 / {2g}"),
          text("inlet", "Inlet set by"), C("invert_up", "Invert, inlet", "length"),
          C("y_inlet", "Depth, inlet", "length", spare=True),
          C("by_depth", "HGL by depth", "length", "{invert_up} + {y_inlet}", spare=True),
          C("v_inlet", "V, inlet", "velocity"), C("curve", "Curve", "angle", digits=1, spare=True),
          C("Kcurve", "Curve K", rule=_curve_rule, digits=4, spare=True), C("Ksiphon", "Siphon K", spare=True),
          C("curve_loss", "Curve or siphon loss", "length", "({Kcurve} or {Ksiphon}) × {v_inlet}^2 / {2g}",
            spare=True))),
)
# fmt: on
