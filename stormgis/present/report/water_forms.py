"""The sheets of a water network. No manual of ours has a form for these, so the columns are our own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...hydrology.demand import mass_curves
from ...hydrology.growth import design_year
from ...pressure.network import PIPE_KINDS, SOURCES
from ...spec.fields import DEVICES
from ...spec.units import DAY, MINUTE
from .figures import chart
from .links import layer, parsed, remarks_of
from .model import Column, Facts, Form, text


def _remarked(rows: pd.DataFrame) -> pd.DataFrame:
    remarks = (np.where(rows.closed == 1, "closed,", "") + rows["flags"]).str.strip(",")
    return rows.assign(remarks=remarks_of(remarks, rows.unchecked))


def _nodes(facts: Facts) -> pd.DataFrame:
    rows = _remarked(layer(facts, "nodes"))
    return rows.assign(average=rows.q_average.fillna(rows.demand))


def _links(facts: Facts) -> pd.DataFrame:
    """With the heads at their ends. A pump or valve that is a point has one on each side, and a shut one none."""
    rows, nodes = _remarked(layer(facts, "mains")), layer(facts, "nodes").drop_duplicates("id").set_index("id")
    head = nodes["head"].where(nodes.closed != 1)
    rows = rows.assign(head_up=rows.from_id.map(head), head_dn=rows.to_id.map(nodes.head_in.fillna(head)))
    return rows[rows.left_out == ""]


def _demands(facts: Facts) -> pd.DataFrame:
    rows, settings, constants = _nodes(facts), facts.settings, facts.constants()
    rows = rows[(rows[["demand", "average", "population", "trade_flow", "trade_area"]] > 0).any(axis=1)]
    if rows.empty:
        return rows
    growth, use = design_year(settings)
    unit = settings.units.factor("per_capita")
    derived = parsed(rows.derived, ["demand"]).demand.notna()
    future = rows.population.where(derived) * growth
    uses = (rows.per_capita + (use - settings.per_capita) / unit).fillna(use / unit).where(future.notna())
    drawn = rows.average.where(rows.average >= 0)
    rows = rows.assign(
        future=future,
        use=uses,
        q_people=constants["per_head"] * future * uses,
        trade_flow=rows.trade_flow.where(derived),
        q_trade=constants["trade_rate"] * rows.trade_area.where(derived),
        typed=rows.demand.where(~derived),
        q_day=drawn * settings.day_peak,
        q_hour=drawn * settings.hour_peak,
        status="",
    )
    sums = rows[[column.name for column in _DEMANDS[1:] if column.name != "use"]].sum(min_count=1)
    return pd.concat([rows, pd.DataFrame([{**sums, "id": "Total", "status": "total"}])])


def _pipes(facts: Facts, by_hazen_williams: bool) -> pd.DataFrame:
    if (facts.settings.friction == "hazen_williams") != by_hazen_williams:
        return pd.DataFrame()
    rows = _links(facts)
    rows = rows[rows.kind.isin(PIPE_KINDS)]
    minor = rows.loss_k * rows.velocity**2 / facts.constants()["2g"]
    return rows.assign(minor=minor, gradient=1000 * rows.headloss / rows.length)


def _sources(facts: Facts) -> pd.DataFrame:
    rows = _nodes(facts)
    is_source = rows.kind.isin(SOURCES)
    return rows.assign(q_supply=rows.q_supply.where(is_source, -rows.demand))[is_source | (rows.demand < 0)]


def _devices(facts: Facts) -> pd.DataFrame:
    links, nodes = _links(facts), _nodes(facts)
    points = nodes[nodes.kind.isin(DEVICES) | ((nodes.kind == "valve") & (nodes.closed == 1))]
    points = points.assign(flow=points.q_supply, head_up=points.head_in, head_dn=points["head"])
    rows = pd.concat([links[links.kind != "pipe"], points], ignore_index=True)
    return rows.assign(rise=rows.head_dn - rows.head_up, kind=rows.kind.str.replace("_", " "))


def _fires(facts: Facts) -> pd.DataFrame:
    rows = _nodes(facts)
    rows = rows[rows.q_fire.notna() | (rows.fire_flow > 0) | (rows.kind == "hydrant")]
    fire_c = rows.fire_c.fillna(facts.settings.fire_c).where(rows.floor_area.notna())
    return rows.assign(fire_c=fire_c, margin=rows.q_fire - rows.fire_flow)


def _maximum_day(facts: Facts) -> float:
    return float(_nodes(facts).average.clip(lower=0).sum() * facts.settings.day_peak)


def _storage(facts: Facts) -> pd.DataFrame:
    parts = layer(facts, "storage").set_index("item")
    if parts.empty:
        return parts
    row, day, nodes = parts.volume.to_dict(), _maximum_day(facts), _nodes(facts)
    volume = facts.constants()["to_store"] * DAY * day
    row |= {
        "q_day": day,
        "day_volume": volume,
        "share": row["operating"] / volume if volume else np.nan,
        "fire_flow": nodes.fire_flow.max(),
        "duration": facts.settings.fire_duration / MINUTE,
        "surplus": row["provided"] - row["needed"],
        "basis": " ".join(f"{item.capitalize()}: {note}." for item, note in parts.note.items() if note),
        "status": "warning" if nodes["flags"].str.contains(r"\bstorage\b").any() else "",
    }
    return pd.DataFrame([row])


def _mass_curve(facts: Facts) -> list[str]:
    settings = facts.settings
    if not settings.hourly_demand:
        return []
    scale = _maximum_day(facts) * facts.constants()["to_store"] / np.mean(settings.hourly_demand)
    hours, drawn, pumped = mass_curves(settings.hourly_demand, settings.pump_start, settings.pump_hours)
    unit = settings.units.label("water_volume")
    if scale * drawn[-1] >= 1e5:
        scale, unit = scale / 1000, f"1000 {unit}"
    curves = [("Pumped", hours, scale * pumped), ("Drawn", hours, scale * drawn)]
    return [chart("Mass curve of the maximum day", "Hour of the day", f"Since midnight ({unit})", curves)]


# fmt: off
C = Column
_AS_GIVEN = "with demands as given"
_REMARKS = text("remarks", "Remarks", spare=True)
_NODE = (text("id", "Node"), text("kind", "Kind"), C("elevation", "Elevation", "length"))
_PRESSURE = C("pressure", "Pressure", "pressure", "{to_pressure} × ({head} − {elevation})")
_IN_A_FIRE = (C("p_fire", "Least pressure in a fire", "pressure", spare=True), text("fire_at", "Fire at", spare=True))
_DEMANDS = (
    text("id", "Node"), C("population", "People today", digits=1, spare=True),
    C("future", "People, design year", digits=1, spare=True),
    C("use", "Use per head", "per_capita", digits=1, spare=True),
    C("q_people", "People's demand", "flow", "{per_head} × {future} × {use}", spare=True),
    C("trade_flow", "Trade demand", "flow", spare=True), C("trade_area", "Trade area", "area", spare=True),
    C("q_trade", "Demand of that area", "flow", "{trade_rate} × {trade_area}", spare=True),
    C("typed", "Stated demand", "flow", note="Where it is filled, people and trade add nothing."),
    C("demand", "Demand as given", "flow", "{typed} + {q_people} + {trade_flow} + {q_trade}"),
    C("average", "Average day", "flow", note="The node's `q_average`, or else its demand as given."),
    C("q_day", "Maximum day", "flow", "{day_peak} × {average}"),
    C("q_hour", "Peak hour", "flow", "{hour_peak} × {average}"),
)


def _pipe_form(title: str, roughness: tuple[Column, ...], loss: str) -> Form:
    speed = "{to_velocity} × |{flow}| / {diameter}^2"
    return Form(
        "Pipes", title, f"Solved by EPANET, {_AS_GIVEN} unless a column names its case. A negative flow runs from "
        "“To” to “From”. A shut pipe loses no head.", lambda facts: _pipes(facts, bool(loss)),
        (text("id", "Pipe"), text("from_id", "From"), text("to_id", "To"), C("length", "Length", "length", digits=1),
         C("diameter", "Diameter", "size", digits=1), text("material", "Material", spare=True), *roughness,
         C("flow", "Flow", "flow"), C("velocity", "Velocity", "velocity", speed),
         C("loss_k", "Fittings K", digits=2, spare=True),
         C("minor", "Loss in fittings", "length", "{loss_k} × {velocity}^2 / {2g}", spare=True),
         C("headloss", "Head loss", "length", loss), C("gradient", "Loss per 1000", "", "1000 × {headloss} / {length}"),
         C("head_up", "Head, from", "length"), C("head_dn", "Head, to", "length"),
         C("q_peak", "Peak-hour flow", "flow"),
         C("v_peak", "Peak-hour velocity", "velocity", speed.replace("{flow}", "{q_peak}")),
         C("v_fire", "Greatest velocity in a fire", "velocity", spare=True),
         C("dead_end", "Dead end", "length", digits=0, spare=True),
         C("valve_gap", "Valve spacing", "length", digits=0, spare=True),
         C("cover", "Cover", "length", digits=2, spare=True), text("governs", "Size set by", spare=True), _REMARKS))


FORMS = tuple(replace(form, systems=("water",)) for form in (
    Form("Demands", "Demands", "Supplies are among the sources, and are not peaked.", _demands, _DEMANDS),
    _pipe_form("Pipes, by Hazen-Williams", (C("hw_c", "C", digits=0),),
               "{hazen_williams} × {length} × (|{flow}| / {hw_c})^1.852 / {diameter}^4.871 + {minor}"),
    _pipe_form("Pipes", (C("roughness", "Roughness", unit="mm", spare=True), C("n", "n", digits=4, spare=True)), ""),
    Form("Nodes", "Pressures at the nodes", f"The first are {_AS_GIVEN}. Limits hold at hydrants and where water is "
         "drawn. Each fire is on the maximum day, one at a time.", _nodes,
         (*_NODE, C("demand", "Demand", "flow"), C("head", "Head", "length"), _PRESSURE,
          C("p_average", "Average-day pressure", "pressure", spare=True),
          C("p_day", "Maximum-day pressure", "pressure"), C("h_peak", "Peak-hour head", "length"),
          C("p_peak", "Peak-hour pressure", "pressure", "{to_pressure} × ({h_peak} − {elevation})"), *_IN_A_FIRE,
          _REMARKS)),
    Form("Sources", "Reservoirs, tanks and supplies", f"Supplies are {_AS_GIVEN}, and negative where a tank fills. A "
         "reservoir or tank keeps this level in every case.", _sources,
         (*_NODE, C("head", "Water level", "length"), _PRESSURE, C("level_min", "Lowest level", "length", spare=True),
          C("level_max", "Highest level", "length", spare=True),
          C("volume", "Volume", "water_volume", digits=0, spare=True), C("q_supply", "Supply", "flow"), _REMARKS)),
    Form("Pumps and valves", "Pumps and valves", f"Flows and heads are {_AS_GIVEN}. Open isolating valves are among "
         "the nodes.", _devices,
         (text("id", "Id"), text("kind", "Kind"), text("from_id", "From", spare=True), text("to_id", "To", spare=True),
          text("curve", "Curve: flow and head", spare=True), C("hyd_power", "Water power", "power", spare=True),
          C("p_set", "Set pressure", "pressure", spare=True), C("q_set", "Set flow", "flow", spare=True),
          C("flow", "Flow", "flow"), C("head_up", "Head before", "length"), C("head_dn", "Head after", "length"),
          C("rise", "Head added", "length", "{head_dn} − {head_up}"),
          C("q_peak", "Peak-hour flow", "flow", spare=True), _REMARKS)),
    Form("Fire flow", "Fire flow", "On the maximum day, one fire at a time.", _fires,
         (*_NODE, C("floor_area", "Floor area", "section", digits=0, spare=True),
          C("storeys", "Storeys", digits=0, spare=True), C("fire_c", "Construction C", digits=2, spare=True),
          C("p_day", "Pressure with no fire", "pressure"), C("fire_flow", "Needed", "flow"),
          C("q_fire", "Available", "flow", note="With `fire_pressure` left at this node. Others may then have less: "
            "the table of nodes gives their pressures at the flow needed."),
          C("margin", "Margin", "flow", "{q_fire} − {fire_flow}"), *_IN_A_FIRE, _REMARKS),
         "`water` with hydrants or `fire_nodes`"),
    Form("Storage", "Storage", "For the whole network, with its greatest fire. Reservoirs are not counted.", _storage,
         (C("q_day", "Maximum day", "flow"),
          C("day_volume", "Drawn that day", "water_volume", "{to_store} × 86400 × {q_day}", 0),
          C("operating", "Operating", "water_volume", digits=0), C("share", "Share", "", "{operating} / {day_volume}"),
          C("fire_flow", "Fire flow", "flow"), C("duration", "Duration", "time", digits=0),
          C("fire", "Fire", "water_volume", "{to_store} × 60 × {fire_flow} × {duration}", 0),
          C("emergency", "Emergency", "water_volume", "{emergency_share} × ({operating} + {fire})", 0),
          C("needed", "Needed", "water_volume", "{operating} + {fire} + {emergency}", 0),
          C("provided", "In the tanks", "water_volume", digits=0),
          C("surplus", "Surplus", "water_volume", "{provided} − {needed}", 0), text("basis", "Basis")),
         "`report` on the result as one GeoPackage", figures=_mass_curve),
))
# fmt: on
