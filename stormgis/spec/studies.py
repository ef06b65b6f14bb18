"""What some jobs add to a result, and what that rests on, so that a later job can keep it or know it is outdated.

Flows, grade lines and the criteria of pipes are not here, since every job computes those again for a result that has
them.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from .findings import Finding, models, pumps, streets
from .settings import CAPTURE, COST, FRICTION, GRADE, MAJOR, PUMP, RAIN, SPREAD, STREET, Setting


@dataclass(frozen=True, eq=False)
class Study:
    """`fields`, `layers` and `findings` are its results. A run has made it if it has the layer or field `mark`.

    It rests on its `settings`, on the rainfall if it has those of rain, and on the `basis` fields of each layer as they
    stand. `all_typed` names the layers where it also rests on everything else that the user typed, but for `ignores`.
    `criteria` are the faults that only this study can find.
    """

    name: str
    job: str
    title: str
    mark: str
    findings: tuple[str, ...]
    basis: dict[str, tuple[str, ...]]
    settings: tuple[str, ...]
    fields: dict[str, tuple[str, ...]] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    criteria: tuple[str, ...] = ()
    all_typed: tuple[str, ...] = ()
    ignores: tuple[str, ...] = ("locked", "keep", "proposed")


def _names(*groups: tuple[Setting, ...]) -> tuple[str, ...]:
    return tuple(setting.name for group in groups for setting in group)


def _codes(group: tuple[Finding, ...], but: tuple[str, ...] = ()) -> tuple[str, ...]:
    return tuple(finding.code for finding in group if finding.code not in but)


# fmt: off
_CONDUITS = ("id", "from_id", "to_id", "length", "diameter", "width", "barrels", "invert_up", "invert_dn")
_RUNOFF = ("id", "rim", "area", "runoff_c", "imperv", "inlet_time", "inflow")
_HYDRAULIC = {"pipes": (*_CONDUITS, "n"), "manholes": _RUNOFF}
_OF_MAJOR = ("no_road", "street_full", "overflow", "leaves_overland", "trapped", "unsettled", "audit_major",
             "audit_major_balance")
_OF_PLAN = ("foreign_inlet", "assumed_inlet", "street_from_dem", "street_by_pipe", "unknown_bypass")
_BELOW_GROUND = ("invert", "rec_depth", "locked", "tailwater", "mh_size", "bench", "loss_type", "loss_k", "fixed_loss")

LAYING = Study(
    "laying", "design", "inverts and costs", "bill",
    findings=("level_conflict", "depth_conflict", "utility_conflict", "least_cost", "renewed", "no_price",
              "no_trench_depth", "no_rim", "typed_kept", "size_replaced", "invert_replaced"),
    basis={"pipes": (*_CONDUITS, "material", "shape"), "manholes": ("id", "rim", "invert")},
    settings=("min_cover", "max_depth", "utility_clearance", "wall", *_names(COST)),
    fields={"pipes": ("cost", "trench_w", "test_loss"), "manholes": ("cost",)},
    layers=("bill",),
)

SIZING = Study(
    "sizing", "design", "sizes", "bill",
    findings=("max_diameter", "not_cleared", "tailwater_governs", "not_enlarged"),
    basis=_HYDRAULIC,
    settings=(*_names(RAIN, FRICTION, GRADE), "freeboard", "max_surcharge"),
    all_typed=("pipes", "manholes"),
)

STREETS = Study(
    "streets", "inlets", "gutters and inlets", "bypass",
    findings=_codes(streets.STREETS, but=_OF_MAJOR),
    basis={"manholes": _RUNOFF},
    settings=_names(RAIN, STREET, SPREAD, CAPTURE),
    fields={"manholes": ("q_gutter", "q_runoff", "spread", "spread_max", "gutter_d", "gutter_v", "q_capture",
                         "q_bypass", "best_type", "spacing", "flank_at", "ca_inlet", "i_inlet", "q_above")},
    layers=("bypass", "new_inlets"),
    criteria=("max_spread", "approach_spread", "over_curb", "max_ponding", "dry_width", "min_gutter_slope",
              "min_deck_slope", "max_inlet_spacing"),
    all_typed=("manholes",),
    ignores=_BELOW_GROUND,
)

LARGE_STORM = Study(
    "major", "major", "streets in the large storm", "overland",
    findings=(*_OF_MAJOR, *_OF_PLAN),
    basis=_HYDRAULIC,
    settings=_names(RAIN, FRICTION, GRADE, STREET, MAJOR),
    fields={"manholes": ("q_major", "ca_major", "tc_major", "i_major", "q_enters", "q_overflow", "q_street",
                         "q_arrives"),
            "pipes": ("q_major",)},
    layers=("overland", "ponds", "overflows"),
    criteria=("street_full",),
    all_typed=("pipes", "manholes"),
)

PUMPS = Study(
    "pumps", "pump", "pumps and force mains", "duty_points",
    findings=(*_codes(pumps.PUMPS), "min_main_velocity", "max_main_velocity"),
    basis={"mains": ("id", "length", "diameter"), "stations": ("id", "duty_flow", "level_off", "level_on")},
    settings=(*(name for name in _names(PUMP) if name != "station"), "min_main_velocity", "max_main_velocity",
              "min_cover"),
    fields={"manholes": ("q_pump", "tdh", "static_min", "static_max", "efficiency", "power", "npsh_a", "npsh_r",
                         "well_vol"),
            "mains": ("headloss", "hgl_up", "hgl_dn", "egl_up", "egl_dn", "cover")},
    layers=("duty_points", "high_points"),
    criteria=("cannot_lift", "cannot_fill", "off_curve", "short_of_rate", "min_bep", "max_bep", "npsh_margin",
              "main_cover", "below_pipe", "high_point"),
    all_typed=("mains", "stations"),
)

SIMULATION = Study(
    "simulation", "simulate", "the simulated storm", "q_sim",
    findings=_codes(models.MODEL),
    basis={"pipes": (*_CONDUITS, "n"), "manholes": (*_RUNOFF, "pump_rate")},
    settings=_names(RAIN, FRICTION, GRADE, CAPTURE),
    fields={"pipes": ("q_sim", "v_sim"), "manholes": ("hgl_sim", "flood_vol", "q_flood", "flood_time")},
    criteria=("sim_flooding",),
    all_typed=("pipes", "manholes"),
)

STUDIES = (LAYING, SIZING, STREETS, LARGE_STORM, PUMPS, SIMULATION)
# The computed fields that a later job reads.
READ_AGAIN = {
    "derived", "governs", "source", "flags", "unchecked", "q_full",
    *(name for study in STUDIES for names in study.fields.values() for name in names),
}

# What was found as a network was read, repaired or laid out, and cannot be found again in the result. These hold for
# as long as their feature stays where it is.
OF_PLACE = (
    "drawn_from_ids", "multipart", "missing_id", "repeated_id", "unknown_id", "same_ids", "far_id", "snapped",
    "no_manholes", "added_node", "near_miss", "mid_pipe", "turned", "turned_ids", "mixed_units", "proposed_outfall",
    "overpass", "assumed_overpass", "assumed_junction", "not_imported", "not_drawn", "local_crs", "peak_inflow",
    "swmm_kept", "assumed_diameter_unit",
)
# These hold until the user types into the feature.
OF_VALUES = ("bad_value", "reread", "assumed_shape")
# These hold while the run lacks the input that they were found from.
OF_CATCHMENTS = ("cut_off", "far_hollow", "lost_land", "no_land", "assumed_boundary", "flat_path", "no_cover",
                 "unknown_land_use", "land_dropped")
OF_INPUT = {
    "dem": ("height_unit", "height_datum"),
    "land_use": ("no_cover", "unknown_land_use"),
    "imperviousness": ("no_cover",),
    "loads": ("typed_load", "far_load", "far_demand"),
}
# fmt: on
