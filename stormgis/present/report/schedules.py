"""The sheets of streets, structures, pumps and quantities."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...spec.units import FOOT
from .figures import system_curves
from .flow_forms import RAIN
from .links import layer, remarks_of, structures
from .model import Column, Facts, Form, spare, text


def _structures(facts: Facts) -> pd.DataFrame:
    rows, pipes = structures(facts), layer(facts, "pipes")
    pipes = pipes[pipes.left_out == ""]
    return rows[rows.left_out == ""].assign(
        lowest_in=pipes.groupby("to_id").invert_dn.min(),
        entering=pipes.groupby("to_id").size(),
        lowest_out=pipes.groupby("from_id").invert_up.min(),
        largest=pipes.groupby("from_id").diameter.max(),
        remarks=remarks_of(rows["flags"], rows.unchecked),
    )


def _inlets(facts: Facts) -> pd.DataFrame:
    rows, units = _structures(facts), facts.settings.units
    rows = rows[rows.q_gutter.notna()]
    on_grade = rows.sag != 1
    return rows.assign(
        place=np.where(on_grade, "on grade", "sag"),
        curb_depth=rows.gutter_d * units.factor("length") / FOOT,
        efficiency=rows.q_capture / rows.q_gutter.where(rows.q_gutter > 0),
    )


def _major(facts: Facts) -> pd.DataFrame:
    streets, nodes, settings = layer(facts, "overland"), structures(facts), facts.settings
    if streets.empty:
        return streets
    rows = streets.join(nodes.add_prefix("up_"), on="from_id")
    c = np.maximum(np.minimum(rows.up_runoff_c * settings.major_c_factor, settings.major_c_max), rows.up_runoff_c)
    return rows.assign(
        c=c,
        ca=c * rows.up_area,
        peak=facts.constants()["rational"] * rows.up_ca_major * rows.up_i_major,
        sewer=rows.from_id.map(layer(facts, "pipes").groupby("from_id").q_major.sum()),
        percent=100 * rows.slope,
    )


def _lacks_of_inlets(facts: Facts) -> tuple[str, ...]:
    """The operands that a result of the first release does not have."""
    return () if "ca_inlet" in facts.layers["manholes"] else ("ca_inlet", "i_inlet", "q_above")


def _lacks_of_major(facts: Facts) -> tuple[str, ...]:
    return () if "q_arrives" in facts.layers["manholes"] else ("up_q_arrives",)


def _stations(facts: Facts) -> pd.DataFrame:
    rows = _structures(facts)
    rows = rows[(rows.kind == "pump") & (rows.pump_rate.notna() | rows.q_pump.notna())]
    return rows.assign(losses=rows.tdh - rows.static_max)


def _duties(facts: Facts) -> pd.DataFrame:
    rows = layer(facts, "duty_points")
    return rows.assign(losses=rows.tdh - rows.static, margin=rows.npsh_a - rows.npsh_r)


def _bill(facts: Facts) -> pd.DataFrame:
    rows = layer(facts, "bill")
    if rows.empty:
        return rows
    doubts = {
        "illustrative, and no estimate": rows.note.str.contains("illustrative").any(),
        "leaves out items with no price": rows.cost.isna().any(),
    }
    total = {"label": "Total", "cost": rows.cost.sum(min_count=1), "status": "total"}
    return pd.concat([rows, pd.DataFrame([{**total, "note": "; ".join(filter(doubts.get, doubts))}])])


# fmt: off
C = Column
_REMARKS = text("remarks", "Remarks", spare=True)
_SUB = C("q_runoff", "Surface Q, own", "flow", "{rational} × {ca_inlet} × {i_inlet} + {inflow}")
_TOTAL = C("q_gutter", "Surface Q, total", "flow", "{q_runoff} + {q_above}")
_SLOPES = (C("long_slope", "Long. slope", digits=4), C("x_slope", "Trans. slope", digits=4))
_BYPASS = (C("q_bypass", "Bypass Q", "flow", "{q_gutter} − {q_capture}"), text("bypass_to", "Bypass to"))
_CA = C("ca_inlet", "C × A, as used", "area", added=True,
        note="With any frequency factor, and less a slower part of the area that does not count.")
_KNOWN = spare("inflow", "Known inflow", "flow")
_NO_INLETS = "`inlets`"

FORMS = (
    Form("Table 4-1", "Inlet capacity chart", "Charlotte-Mecklenburg manual, Table 4-1.", _inlets,
         (text("id", "Inlet"), C("area", "Drainage area", "area"), _SUB, _TOTAL, *_SLOPES,
          C("grate_k", "K", digits=1, note="Of a rated grate on grade, which takes up to K D^(5/3), in feet."),
          C("q_capture", "Inlet Q cap", "flow", note="What it takes, so no more than reaches it."),
          C("spread", "Spread", "length", digits=2), *_BYPASS, text("remarks", "Remarks"),
          C("runoff_c", "C", digits=2, added=True), _CA, C("i_inlet", "Intensity", "intensity", added=True),
          C("q_above", "Bypass from above", "flow", added=True), C("curb_depth", "Depth D", added=True, unit="ft"),
          text("inlet_type", "Type", True), text("place", "Place", True), _KNOWN),
         _NO_INLETS, ("charlotte",), RAIN, lacks=_lacks_of_inlets),
    Form("Inlets", "Inlet spacing computation sheet",
         "The procedure of HEC-22 chapter 7. Our copy lacks the sheet's figure, so the order is ours.", _inlets,
         (text("id", "Inlet"), text("place", "Place"), C("area", "Drainage area", "area"),
          C("runoff_c", "Runoff coeff. C", digits=2), C("inlet_time", "Inlet time", "time"),
          C("i_inlet", "Intensity", "intensity"), _SUB, *_SLOPES, C("q_above", "Bypass from above", "flow"),
          _TOTAL, C("sides", "Gutters", digits=0, spare=True), C("gutter_d", "Depth", "length"),
          C("spread", "Spread", "length", digits=2), C("spread_max", "Spread allowed", "length", digits=2),
          text("inlet_type", "Type"), C("q_capture", "Captured", "flow"), *_BYPASS, _REMARKS, _CA, _KNOWN),
         _NO_INLETS, ("hec22", "conndot", "steel_pipe"), RAIN, lacks=_lacks_of_inlets),
    Form("Table 5.9", "Major system flows", "Steel pipe handbook, Table 5.9, for the storm of `major_period`.", _major,
         (text("from_id", "From"), text("to_id", "To"), C("up_area", "Area", "area"), C("c", "C"),
          C("ca", "A × C", "area", "{up_area} × {c}"),
          C("up_ca_major", "A × C, total", "area", note="Summed along the street, which may not follow the pipes."),
          C("up_tc_major", "Time of conc.", "time"), C("up_i_major", "Intensity", "intensity"),
          C("peak", "Total runoff", "flow", "{rational} × {up_ca_major} × {up_i_major}"),
          C("sewer", "Sewer flow", "flow"),
          C("q_street", "Overland flow", "flow", "{up_q_arrives} + {up_q_major} − {up_q_enters} + {up_q_overflow}"),
          C("percent", "Road grade", digits=2, unit="%"), C("capacity", "Surface capacity", "flow"),
          C("up_q_arrives", "Overland from above", "flow", added=True),
          C("up_q_major", "Runoff added", "flow", added=True, note="The rise in the street's peak, and known inflow."),
          C("up_q_enters", "Enters the sewer", "flow", added=True), spare("up_q_overflow", "Comes out", "flow"),
          C("depth", "Depth at curb", "length", added=True)),
         "`major`", systems=RAIN, lacks=_lacks_of_major),
    Form("Structures", "Structure schedule", "Where several pipes enter or leave, the lowest invert is given.",
         _structures,
         (text("id", "Structure"), text("kind", "Kind"), text("inlet_type", "Inlet type", spare=True),
          C("mh_size", "Chamber", "size", spare=True), C("rim", "Rim", "length"), C("invert", "Invert", "length"),
          C("depth", "Depth", "length", "{rim} − {invert}"), C("entering", "Pipes in", digits=0),
          C("lowest_in", "Invert in", "length"), C("lowest_out", "Invert out", "length"),
          C("largest", "Size out", "size"), C("hgl", "HGL", "length"),
          C("freeboard", "Freeboard", "length", "{rim} − {hgl}"),
          C("road_storm", "Road storm", "years", digits=0, spare=True),
          C("hgl_road", "HGL in the road storm", "length", spare=True), _REMARKS)),
    Form("Pump stations", "Pump stations", "Heads are with every duty pump, at the pump-off level.", _stations,
         (text("id", "Station"), C("pump_rate", "Rate asked", "flow"), C("duty_pumps", "Duty pumps", digits=0),
          C("level_off", "Pump off", "length"), C("level_on", "Pump on", "length"), C("q_pump", "Flow", "flow"),
          C("static_max", "Static head", "length"), C("losses", "Losses", "length"),
          C("tdh", "Total dynamic head", "length", "{static_max} + {losses}"), C("efficiency", "Efficiency"),
          C("power", "Shaft power", "power", digits=1, note="The most at any duty point."),
          C("well_vol", "Wet-well volume", "volume", digits=2), _REMARKS)),
    Form("Duty points", "Pump duty points", "The result holds the duty points, and not the pumps' own curves: the "
         "`chart` of `pump` draws those.", _duties,
         (text("pump", "Station"), C("running", "Pumps running", digits=0), C("well_level", "Well level", "length"),
          C("q_total", "Station flow", "flow"), C("static", "Static head", "length"), C("losses", "Losses", "length"),
          C("tdh", "Total dynamic head", "length", "{static} + {losses}"), text("curve", "Pump", spare=True),
          C("flow", "Flow of one", "flow"), C("head", "Head of one", "length"), C("efficiency", "Efficiency"),
          C("power", "Shaft power", "power", digits=1), C("npsh_a", "NPSH available", "length"),
          C("npsh_r", "NPSH required", "length"), C("margin", "NPSH margin", "length", "{npsh_a} − {npsh_r}")),
         figures=lambda facts: system_curves(_duties(facts), facts.settings.units)),
    Form("Bill", "Bill of quantities", "In the currency of the prices. One marked illustrative is no estimate.", _bill,
         (text("label", "Item"), text("material", "Material", spare=True), C("size", "Size", "size"),
          C("depth_from", "Deeper than", "length", digits=1), C("depth_to", "Depth up to", "length", digits=1),
          C("quantity", "Quantity", digits=2), text("unit", "Unit"), C("price", "Unit price", digits=2),
          C("cost", "Cost", rule="{quantity} × {price}", digits=0), text("note", "Note")),
         "`design`"),
)
# fmt: on
