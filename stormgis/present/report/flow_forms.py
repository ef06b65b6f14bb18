"""The sheets of flows and sizes: storm, sanitary and foundation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...arrays import stepped
from .links import accumulated, from_above, links, numbers, wetted
from .model import Column, Facts, Form, spare, text

RAIN, SEWAGE = ("storm", "combined"), ("sanitary", "combined")


_OPERANDS = (
    "ca_own", "ca_above", "ca_part", "t_part", "i_part", "q_kept", "q_other", "q_rate", "q_trade", "q_known",
    "q_seepage", "people_own", "use_each", "v_travel",
)  # fmt: skip


def _lacks(facts: Facts) -> tuple[str, ...]:
    return () if facts.once(_sized)[list(_OPERANDS)].notna().any(axis=None) else _OPERANDS


def _sized(facts: Facts) -> pd.DataFrame:
    rows = links(facts)
    rows = rows.join(numbers(rows.terms, _OPERANDS))
    arriving = rows.from_id.map(rows.groupby("to_id").invert_dn.min())
    return rows.assign(
        line=np.arange(len(rows)) + 1.0,
        drop=arriving - rows.invert_up,
        drop_size=(arriving - rows.invert_up) / facts.constants()["to_length"],
        q_ratio=rows.q / rows.q_full.where(rows.q_full > 0),
        v_ratio=rows.velocity / rows.v_full.where(rows.v_full > 0),
    )


def _own_catchment(facts: Facts) -> tuple[pd.Series, pd.Series]:
    """Each pipe's share of the area of the structure above it, and that area's C."""
    rows, settings = facts.once(_sized), facts.settings
    factor = stepped(settings.frequency_factor, settings.return_period or 0.0)
    return rows.up_area * rows.share, (rows.up_runoff_c * factor).clip(upper=1)


def _as_drawn(facts: Facts) -> bool:
    """Whether each structure took in its own A × C, and no other."""
    area, c = _own_catchment(facts)
    entering = facts.once(_sized).ca_own
    return bool(np.allclose(entering.fillna(area * c).fillna(0), (area * c).fillna(0), rtol=1e-5, atol=1e-9))


def _sum_ca_rule(facts: Facts) -> str:
    return "{ca} + {ca_above}" if _as_drawn(facts) else "{ca_own} + {ca_above}"


def _rational(facts: Facts) -> pd.DataFrame:
    rows, settings = facts.once(_sized), facts.settings
    if rows.intensity.isna().all():
        return rows[:0]
    full_bore = settings.travel_velocity == "full"
    area, c = _own_catchment(facts)
    return rows.assign(
        area=area,
        c=c,
        ca=area * c,
        ca_own=np.nan if _as_drawn(facts) else rows.ca_own,
        sum_area=rows.sum_area if rows.sum_area.notna().any() else accumulated(rows, area),
        q_part=facts.constants()["rational"] * rows.ca_part * rows.i_part,
        arrival=rows.tc + rows.travel,
        v_travel=rows.v_travel if full_bore else rows.velocity,
    )


def _capacities(facts: Facts) -> pd.DataFrame:
    rows = facts.once(_sized)
    area, radius = wetted(facts, rows)
    by_n = facts.settings.friction == "manning"
    rows = rows.assign(full_area=area, radius=radius)
    return rows.assign(
        q_full=rows.q_full.mask(rows.turned),
        v_manning=rows.v_full.where(by_n & ~rows.turned),
        v_law=rows.v_full.mask(by_n | rows.turned),
    )


def _sewage(facts: Facts) -> pd.DataFrame:
    rows, units = facts.once(_sized), facts.constants()
    if rows.q_peak.isna().all():
        return rows[:0]
    return rows.assign(
        area=rows.up_sewer_area.fillna(rows.up_area) * rows.share,
        people_above=from_above(rows, rows.sum_pop).where(rows.up_kind != "pump"),
        daily=rows.q_peak * units["to_daily"],
        q_rate=rows.q_rate.where(rows.q_peak > 0),
    )


def _foundations(facts: Facts) -> pd.DataFrame:
    rows = facts.once(_sized)
    if rows.up_basements.isna().all():
        return rows[:0]
    own, area = rows.up_basements * rows.share, rows.up_sewer_area.fillna(rows.up_area) * rows.share
    total = pd.Series(accumulated(rows, own), rows.index)
    each = (facts.settings.basement_flow or np.nan) / facts.settings.units.factor("flow")
    units = facts.settings.units
    by_area = (facts.settings.area_infiltration or 0.0) * units.factor("area") / units.factor("flow")
    seepage = accumulated(rows, rows.q_seepage.fillna(0) + by_area * area.fillna(0))
    return rows.assign(
        area=area, density=own / area.where(area > 0), own=own, total=total, above=from_above(rows, total), each=each,
        seepage=seepage,
    )  # fmt: skip


# fmt: off
C = Column
FROM, TO, PIPE = text("from_id", "From"), text("to_id", "To"), text("id", "Pipe", added=True)
LENGTH, SIZE = C("length", "Length", "length", digits=2), C("diameter", "Diameter", "size")
SECTION, REMARKS = text("other_section", "Section", True, True), text("remarks", "Remarks", True, True)
_INVERTS = (C("invert_up", "Invert, upper end", "length"), C("invert_dn", "Invert, lower end", "length"))
_SLOPE = C("slope", "Slope", rule="({invert_up} − {invert_dn}) / {length}", digits=5)
_FALL = C("fall", "Fall", "length", "{invert_up} − {invert_dn}")
_AREA, _C = C("area", "Area, increment", "area"), C("c", "Runoff coeff. C", note="Includes any frequency factor.")
_SUM_AREA = C("sum_area", "Area, total", "area", note="All that drains to the upper end. It divides as A × C does.")
_CA = C("ca", "A × C, increment", "area", "{area} × {c}", 4)
_SUM_CA = C("sum_ca", "A × C, total", "area", _sum_ca_rule, 4)
_I, _CAPACITY = C("intensity", "Intensity", "intensity"), C("q_full", "Full capacity", "flow")
_Q = C("q", "Total runoff", "flow",
       "{q_rate} or ({q_kept} or {q_part} or {rational} × {sum_ca} × {intensity}) + {q_other}")
_TC = C("tc", "Time to upper end", "time", note="The longest time of arrival, and no less than `min_tc`.")
_TRAVEL = C("travel", "Time in section", "time", "{length} / {v_travel} / 60")
_V_FULL = C("v_full", "Velocity, full", "velocity")
_V = C("v_travel", "Velocity, design", "velocity", note="At normal depth, or at full bore under `travel_velocity`.")
_DROP = C("drop", "Invert drop", "length", note="From the lowest pipe that enters the upper structure.")
_KNOWN = spare("q_known", "Other flow", "flow", "Known inflows, and what pumps upstream send.")
_RATE = spare("q_rate", "Pumped", "flow", "The pipe leaves a pump, and carries its rate.")
_RATIONAL = (
    C("ca_above", "A × C, from above", "area", digits=4, added=True),
    C("ca_own", "A × C, entering", "area", digits=4, added=True, spare=True,
      note="What enters here, with inlets that have no lead, bypass between inlets, or a C that varies."),
    C("period", "Design storm", "years", digits=0, added=True, spare=True, note="By the land upstream."),
    spare("t_part", "Part: time", "time", "A shorter storm on part of the area governs (HEC-22 eq. 9.32)."),
    C("ca_part", "Part: A × C", "area", digits=4, added=True, spare=True),
    spare("i_part", "Part: intensity", "intensity"),
    C("q_part", "Part: runoff", "flow", "{rational} × {ca_part} × {i_part}", added=True, spare=True),
    spare("q_kept", "Peak from upstream", "flow", "It governs, since a peak does not fall as it goes down."),
    spare("q_other", "Other flow", "flow", "Known inflows, sewage, and what pumps upstream send."), _RATE,
    PIPE, SECTION, REMARKS,
)
_NO_RAIN = "`design` or `analyze`, with rainfall and areas"
_NO_SEWAGE = "`design_sanitary` or `analyze`, with populations"
_NO_STREET = "The pipe's id stands for its street, which the result does not hold."

FORMS = (
    Form("Storm drains", "Storm drain computation sheet",
         "The rational method of HEC-22 chapter 9. Our copy lacks the sheet's figure, so the order is ours.", _rational,
         (FROM, TO, LENGTH, _AREA, _SUM_AREA, _C, _CA, _SUM_CA, C("up_inlet_time", "Inlet time", "time"), _TC, _I, _Q,
          SIZE, _CAPACITY, _V_FULL, _V, _TRAVEL, *_INVERTS, _DROP, _SLOPE, *_RATIONAL),
         _NO_RAIN, ("hec22", "conndot"), RAIN, lacks=_lacks),
    Form("Figure 4-6", "Storm drainage computation form", "Charlotte-Mecklenburg manual, Figure 4-6.", _rational,
         (FROM, TO, LENGTH, _AREA, _SUM_AREA, _C, _CA, _SUM_CA, _TC, _TRAVEL, _I, _Q, SIZE, _CAPACITY, _V_FULL, _V,
          *_INVERTS, _DROP, _SLOPE, *_RATIONAL),
         _NO_RAIN, ("charlotte",), RAIN, lacks=_lacks),
    Form("Table 5.6", "Preliminary storm sewer design",
         "Steel pipe handbook, Table 5.6. Our copy's headings are scrambled, so the order is that of its numbers.",
         _rational,
         (FROM, TO, _AREA, _C, _CA, _SUM_CA, _I, _Q, LENGTH, SIZE,
          C("percent", "Slope", rule="100 × {fall} / {length}", unit="%"), _FALL,
          C("drop_size", "Manhole drop", "size", note=_DROP.note), *_INVERTS, _CAPACITY, _V, _TRAVEL,
          C("arrival", "Time, accumulated", "time", "{tc} + {travel}"),
          C("tc", _TC.label, "time", added=True, note=_TC.note), *_RATIONAL),
         _NO_RAIN, ("steel_pipe",), RAIN, lacks=_lacks),
    Form("Table 16-1", "Flow in the sanitary sewers", f"Water and sewerage notes, Table 16-1. {_NO_STREET}", _sewage,
         (C("line", "Line", digits=0), text("id", "Pipe"), FROM, TO, LENGTH, _AREA,
          C("people_own", "Population, increment", digits=1),
          C("sum_pop", "Population, total", rule="{people_own} + {people_above}", digits=1),
          C("daily", "Sewage flow a day", "liquid", "{to_daily} × {q_peak}", 0),
          C("q_peak", "Sewage flow", "flow",
            "{q_rate} or ({per_head} × {sum_pop} × {use_each} + {q_trade}) × {peaking} + {q_infil} + {q_known}"),
          C("people_above", "Population from above", digits=1, added=True),
          C("use_each", "Sewage per head", "per_capita", digits=1, added=True),
          spare("q_trade", "Trade sewage", "flow"), C("peaking", "Peaking factor", added=True),
          spare("q_infil", "Infiltration", "flow"),
          _KNOWN, _RATE),
         _NO_SEWAGE, systems=SEWAGE, lacks=_lacks),
    Form("Table 16-2", "Design of the sanitary sewers", f"Water and sewerage notes, Table 16-2. {_NO_STREET}",
         _sewage,
         (C("line", "Line", digits=0), text("id", "Pipe"), FROM, TO, LENGTH, C("q", "Design flow Q", "flow"),
          C("up_rim", "Ground, upper", "length"), C("dn_rim", "Ground, lower", "length"), SIZE,
          C("slope", "Grade", rule="{fall} / {length}", digits=5), _FALL, _V_FULL, _CAPACITY,
          C("q_ratio", "Q / Q full", rule="{q} / {q_full}"), C("v_ratio", "V / V full", rule="{velocity} / {v_full}"),
          C("velocity", "V", "velocity"), *_INVERTS, SECTION, REMARKS),
         _NO_SEWAGE, systems=SEWAGE),
    Form("Table 5.10", "Foundation drain collector design sheet", f"Steel pipe handbook, Table 5.10. {_NO_STREET}",
         _foundations,
         (text("id", "Pipe"), FROM, TO, C("area", "Area", "area"), C("density", "Units per area", digits=1),
          C("own", "Units", digits=1), C("total", "Units, cumulative", rule="{own} + {above}", digits=1),
          C("each", "Flow per unit", "flow", digits=7),
          C("q", "Total flow", "flow", "{q_rate} or {total} × {each} + {seepage} + {q_known}"),
          LENGTH, C("percent", "Gradient", unit="%"), SIZE, _CAPACITY, _V_FULL,
          C("above", "Units from above", digits=1, added=True),
          spare("seepage", "Infiltration", "flow"), _KNOWN, _RATE, SECTION, REMARKS),
         "`design` or `analyze`, with `basements`", systems=("foundation",), lacks=_lacks),
    Form("Pipes", "Pipe schedule and capacities", "Capacity is uniform flow in all barrels, just full.", _capacities,
         (text("id", "Pipe"), FROM, TO, text("section", "Section"), text("material", "Material", spare=True), SIZE,
          C("width", "Width", "size", spare=True), LENGTH, *_INVERTS, _SLOPE, C("cover", "Least cover", "length"),
          C("n", "n", digits=4), C("full_area", "Area", "section"), C("radius", "Hydraulic radius", "length", digits=4),
          C("v_manning", "Velocity, full", "velocity", "{manning} × {radius}^(2/3) × max({slope}, 0)^0.5 / {n}"),
          C("v_law", "Velocity, full, by `friction`", "velocity", spare=True),
          C("q_full", "Full capacity", "flow", "({v_manning} + {v_law}) × {full_area} / {to_volume}"),
          C("q", "Design flow", "flow", spare=True), C("fill", "Fill", digits=2, spare=True),
          text("governs", "Governed by", spare=True), text("remarks", "Remarks", spare=True))),
)
# fmt: on
