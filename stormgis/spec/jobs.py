"""Every job: what it reads, which settings it uses and what it writes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from keyword import iskeyword
from pathlib import Path

from .settings import (
    AGREEMENT,
    CAPTURE,
    COST,
    CRITERIA,
    DATA,
    DEMAND,
    DITCHES,
    DRAWING,
    FRICTION,
    GRADE,
    GROWTH,
    LAYOUT,
    LOADS,
    MAJOR,
    OUTPUT,
    PRESSED,
    PUMP,
    RAIN,
    RENEWAL,
    REPORT,
    RUNOFF,
    SETTINGS,
    SEWAGE,
    SEWER,
    SIZING,
    SPREAD,
    STORM,
    STREET,
    SUPPLY,
    SYSTEMS,
    TITLES,
    Setting,
)

# In the order of work. A calculator's is named for its subject.
GROUPS = {
    "start": "Start",
    "prepare": "Prepare",
    "design": "Design",
    "exchange": "Simulate and exchange",
    "submit": "Submit",
    "calc_conduits": "Calculators: pipes and channels",
    "calc_streets": "Calculators: gutters and inlets",
    "calc_loads": "Calculators: runoff and sewage",
    "calc_water": "Calculators: water and pumps",
}


@dataclass(frozen=True)
class Input:
    """A file that a job reads. `kind` is `line`, `point`, `polygon`, `any` of those, `raster` or `file`."""

    name: str
    label: str
    help: str
    kind: str
    required: bool = False
    advanced: bool = False


@dataclass(frozen=True)
class Output:
    """A file that a job writes, in the format that its suffix names. The first of `suffixes` is the usual one.

    One that lies `beside` the result is always written, and named after it. Any other is written when asked for.
    """

    name: str
    label: str
    help: str
    suffixes: tuple[str, ...]
    beside: bool = False

    def next_to(self, result: Path) -> Path:
        return result.with_name(f"{result.stem}_{self.name}{self.suffixes[0]}")


RESULT = Output(
    "output", "Whole result", "One GeoPackage with every layer, its style, and the settings and rainfall used.",
    (".gpkg",),
)  # fmt: skip


@dataclass(frozen=True)
class Job:
    """A command, a Processing algorithm and a function. `layers` are the names of those it may write.

    `output` is what `-o` names, and `files` are any further ones.
    """

    name: str
    title: str
    group: str
    help: str
    inputs: tuple[Input, ...]
    settings: tuple[Setting, ...]
    layers: tuple[str, ...]
    files: tuple[Output, ...] = ()
    output: Output = RESULT

    @property
    def function(self) -> str:
        """Its name in Python, and its module's."""
        return f"{self.name}_" if iskeyword(self.name) else self.name

    @property
    def certain_layers(self) -> tuple[str, ...]:
        """Those of its layers that every run writes."""
        return tuple(name for name in self.layers if name in ("pipes", "mains", "issues"))

    @property
    def model(self) -> Input | None:
        """The file that is given in place of a network, for a job that reads no layers."""
        return self.inputs[0] if self.inputs and all(given.kind == "file" for given in self.inputs) else None


def _showing(names: str, *settings: Setting) -> tuple[Setting, ...]:
    """The settings, with all but those named put under a dialog's Advanced."""
    return tuple(replace(setting, advanced=setting.name not in names.split()) for setting in settings)


# fmt: off
_STORM = "return_period idf_formula runoff_c"
_RAIN = (replace(RAIN[0], choices=tuple(system for system in SYSTEMS if system != "water")), *RAIN[1:])
_NETWORK = (
    Input("pipes", "Pipes", "Lines, one for each pipe.", "line", required=True),
    Input("manholes", "Manholes", "Points, one for each structure. Made at pipe ends where missing.", "point"),
    Input("inlets", "Inlets", "Inlets that are kept in a layer of their own.", "point", advanced=True),
    Input("outfalls", "Outfalls", "Outfalls that are kept in a layer of their own.", "point", advanced=True),
    Input("dem", "DEM", "Ground elevations, for rims, cover and catchments. With none, rims must be given.", "raster"),
)
_LAND = (
    Input("catchments", "Catchments", "Your own polygons. With none, they are found from the DEM.", "polygon"),
    Input("buildings", "Buildings", "Footprints, which water goes around.", "polygon", advanced=True),
    Input("streets", "Streets", "Centrelines. Water that reaches a street follows it.", "line", advanced=True),
    Input("curbs", "Curbs", "Curb lines. Water that reaches one follows it.", "line", advanced=True),
    Input("boundary", "Boundary", "The land to be drained: `nearest` shares it out, and `dem` reports what is lost.",
          "polygon", advanced=True),
    Input("land_use", "Land use", "Polygons with a `runoff_c` or a `land_use`, for runoff coefficients.", "polygon",
          advanced=True),
    Input("imperviousness", "Imperviousness", "Shares or percentages, for runoff coefficients.", "raster",
          advanced=True),
)
_IDF = Input("idf", "Rainfall table", "A CSV or workbook of durations in minutes, then a column of intensities for "
             "each return period. Give this or a rainfall formula.", "file")
_LOADS = Input("loads", "Loads", "Buildings, parcels, census areas or density zones, with a `population` or the like. "
               "Each load goes to the nearest pipe.", "any", advanced=True)
_PRICES = Input("prices", "Unit prices", "A CSV of item, material, size, depth, unit and price. Without one, costs are "
                "only illustrative.", "file", advanced=True)

_UTILITIES = Input("utilities", "Other utilities",
                   "Lines or points with levels or depths, for the pipes to keep clear of.", "any", advanced=True)
_PRICE_TABLE = Output("price_table", "Unit prices used", "The table, to edit and give as `prices`.", (".csv",))

_BASIC = ("pipes", "manholes", "issues")
_ALL = (*_BASIC, "catchments", "flow_paths", "profile_lines", "profile_points")
_GUTTERS, _OVERLAND = ("bypass", "new_inlets"), ("overland", "ponds", "overflows")
_HYDRAULIC = (*DATA, *_RAIN, *RUNOFF, *FRICTION, *CRITERIA, *DITCHES, *GRADE, *CAPTURE, *STREET, *SPREAD, *OUTPUT)
_DRY = (
    *DATA, replace(SETTINGS["system"], choices=("sanitary", "foundation")),
    *SEWAGE, *LOADS, *GROWTH, *FRICTION,
    *(setting for setting in CRITERIA if setting.name != "channel_freeboard"), *SEWER, *PRESSED, *GRADE, *OUTPUT,
)
_MODEL = _showing(
    "return_period idf_formula storm_shape storm_duration",
    *(setting for setting in _HYDRAULIC if setting not in OUTPUT), *SEWAGE, *LOADS, *GROWTH, *SEWER, *PRESSED[2:],
    *STORM, SETTINGS["max_starts"],
)

_WATER = (
    *DATA, *SUPPLY, *DEMAND, *GROWTH, *OUTPUT,
    replace(SETTINGS["per_capita"], advanced=False),
    replace(SETTINGS["trade_rate"], label="Trade demand per area"),
    replace(SETTINGS["friction"], choices=("hazen_williams", "colebrook", "manning")),
    replace(SETTINGS["min_velocity"], help="A pipe that never reaches it is noted."),
    replace(SETTINGS["max_velocity"], help="In the peak hour."),
    replace(SETTINGS["hw_c"], help="For pipes that have none, and no material that gives one."),
    *(replace(SETTINGS[name], advanced=True) for name in (
        "occupancy", "population_column", "roughness", "manning_n", "materials", "diameters", "min_diameter",
        "min_cover")),
    replace(SETTINGS["density"], help="For polygons of `loads` that have no population."),
)

JOBS = {job.name: job for job in (
    Job("demo", "Demo town", "start",
        "Generates a small town with its DEM and rainfall, designs its storm sewers, and checks its inlets "
        "and its streets in the large storm. With the system `sanitary` or `water`, designs sewers or water mains for "
        "the people in its buildings. It needs no input.",
        (), _showing("units system objective",
                     *(SETTINGS["system"] if setting.name == "system" else setting for setting in _HYDRAULIC),
                     *SIZING, *MAJOR),
        (*_ALL, *_GUTTERS, *_OVERLAND, "bill", "nodes", "storage"),
        (Output("dem", "DEM", "The ground of the town.", (".tif",), beside=True),)),
    Job("layout", "Lay out from streets", "prepare",
        "Makes pipes and manholes for `design` from street centrelines and a DEM: a tree that serves every street "
        "and follows the fall of the land. With rainfall or loads, it picks the candidate that is cheapest to build.",
        (Input("streets", "Streets", "Centrelines. Fields such as `bridge`, `tunnel` and `layer` are read.", "line",
               required=True),
         replace(_NETWORK[4], required=True),
         Input("outfalls", "Outfalls", "Each is joined to the nearest street. With none, low points are proposed.",
               "point"),
         _IDF, _LOADS, next(given for given in _LAND if given.name == "boundary"), _PRICES),
        _showing("system return_period idf_formula max_spacing max_depth", *DATA, *LAYOUT, *_RAIN, *RUNOFF, *FRICTION,
                 *CRITERIA, *SIZING, *COST, *SEWAGE, SETTINGS["density"], SETTINGS["lift_stations"]), _BASIC),
    Job("check", "Check network data", "prepare",
        "Connects and orients the network, and lists what is wrong with the data, without computing a flow. "
        "A result that was analyzed keeps its flows and checks.",
        _NETWORK, DATA, _BASIC),
    Job("levels", "Levels from a DEM", "prepare",
        "Takes rims and the ground along each pipe from the DEM, and gives lengths, slopes and cover.",
        (*_NETWORK, _UTILITIES),
        (*DATA, *(SETTINGS[name] for name in (
            "wall", "min_cover", "max_depth", "utility_clearance", "utility_cover", "utility_z")), *OUTPUT),
        (*_BASIC, "crossings", "profile_lines", "profile_points")),
    Job("catchments", "Catchments", "prepare",
        "Gives each inlet its area, runoff coefficient and inlet time, by routing flow over the DEM or by nearness. "
        "Typed areas and your own polygons win over the DEM.",
        (*_NETWORK, *_LAND), (*DATA, *RUNOFF), (*_BASIC, "catchments", "flow_paths")),
    Job("design", "Design storm sewer", "design",
        "Finds levels, catchments and flows by the rational method, sizes and lays every pipe that is not "
        "locked, and computes grade lines and profiles.",
        (*_NETWORK, *_LAND, _IDF, _LOADS, _UTILITIES, _PRICES),
        _showing(f"{_STORM} objective", *_HYDRAULIC, *SIZING, *COST, *RENEWAL, *SEWAGE, *PRESSED),
        (*_ALL, "crossings", *_GUTTERS, "bill"), (_PRICE_TABLE,)),
    Job("design_sanitary", "Design sanitary sewer", "design",
        "Finds levels, and flows from people, trade and infiltration. Sizes and lays every pipe that is not locked, "
        "and computes grade lines and profiles. It is `design` with system=sanitary.",
        (*(given for given in _NETWORK if given.name != "inlets"), replace(_LOADS, advanced=False),
         _UTILITIES, _PRICES),
        _showing("per_capita return_factor peaking infiltration objective", *_DRY, *SIZING, *COST, *RENEWAL),
        (*_BASIC, "crossings", "profile_lines", "profile_points", "bill"),
        (_PRICE_TABLE,)),
    Job("analyze", "Analyze network", "design",
        "Computes flows and grade lines for the pipes as they are, loops and splits included, and checks them "
        "against the standard. With no rainfall or load, gives capacities alone.",
        (*_NETWORK, *_LAND, _IDF, _LOADS, _UTILITIES),
        _showing(f"system {_STORM}", *_HYDRAULIC, *SEWAGE, *LOADS, *GROWTH, *SEWER, *PRESSED[2:],
                 SETTINGS["diameters"]),
        (*_ALL, "crossings", *_GUTTERS)),
    Job("inlets", "Gutters and inlets", "design",
        "Computes the spread in each gutter, what each inlet captures and where its bypass goes. Proposes more "
        "inlets, and the smallest type that passes. It needs no pipes.",
        (replace(_NETWORK[0], required=False), _NETWORK[1], replace(_NETWORK[2], advanced=False), *_NETWORK[3:],
         *_LAND, _IDF),
        (*DATA, *_RAIN, *RUNOFF, *STREET, *SPREAD), (*_BASIC, "catchments", "flow_paths", *_GUTTERS)),
    Job("major", "Major system", "design",
        "Routes the large storm down the streets, less what inlets and pipes take. Checks depth and velocity, "
        "and finds trapped low points on the DEM.",
        (*_NETWORK, *_LAND, _IDF), (*DATA, *MAJOR, *_RAIN, *RUNOFF, *FRICTION, *GRADE, *STREET, *OUTPUT),
        (*_ALL, *_OVERLAND)),
    Job("pump", "Pump station and force main", "design",
        "Finds where each station's pumps run on its system curve, and their power, NPSH and wet well. Sizes the "
        "force main, lays it along the ground, and finds its high points. The main's line alone will do.",
        (*_NETWORK[:2], _NETWORK[4],
         Input("curves", "Pump curves", "A CSV of flow and head, with any efficiency, power and NPSH.", "file")),
        (*DATA, *PUMP, *(SETTINGS[name] for name in (
            "diameters", "min_force_main", "min_main_velocity", "max_main_velocity")),
         *_showing("", SETTINGS["min_cover"], SETTINGS["wall"]), *OUTPUT),
        (*_BASIC, "duty_points", "high_points", "profile_lines", "profile_points"),
        (Output("chart", "Chart", "The pump and system curves. It needs matplotlib.", (".png", ".svg", ".pdf")),)),
    Job("water", "Water network", "design",
        "Solves a pressure network with EPANET for the average day, the peak hour, and the maximum day with a fire at "
        "each hydrant. Checks pressures, velocities and sizes, and can choose the sizes. It needs WNTR.",
        (Input("pipes", "Pipes", "Lines, one for each main.", "line"),
         Input("nodes", "Nodes", "Junctions, reservoirs, tanks, pumps and valves, by their `kind`.", "point"),
         Input("hydrants", "Hydrants", "Those that are kept in a layer of their own.", "point", advanced=True),
         Input("valves", "Valves", "Those that are kept in a layer of their own.", "point", advanced=True),
         replace(_NETWORK[4], help="Ground elevations, for nodes that have none."),
         Input("loads", "Loads", "Buildings, parcels or zones, with a `population`, `density` or `trade_rate`. Each "
               "load goes to the nearest junction.", "any"),
         Input("curves", "Pump curves", "A CSV of flow and head.", "file", advanced=True),
         Input("model", "EPANET model", "An .inp file, in place of the layers.", "file")),
        _WATER, ("mains", "nodes", "issues", "storage", "grade_lines", "profile_points"),
        (Output("inp", "Model for EPANET", "The network, with any sizes that were chosen.", (".inp",)),)),
    Job("export", "Export to SWMM or LandXML", "exchange",
        "Completes the network as `analyze` does, and writes it for another program. A SWMM model has subcatchments, "
        "loads, pumps and a design storm, and with `inlet_capture` its streets and inlets.",
        (*_NETWORK, *_LAND, _IDF, _LOADS), _MODEL, (),
        output=Output("output", "Model", "The file to write.", (".inp", ".xml"))),
    Job("simulate", "Simulate a design storm", "exchange",
        "Runs a design storm through SWMM's dynamic wave. Writes peak flows, peak levels and flooding beside the "
        "results of `analyze`, and flags where they disagree. It needs swmm-toolkit.",
        (*_NETWORK, *_LAND, _IDF, _LOADS), (*_MODEL, *AGREEMENT, *OUTPUT), (*_ALL, "crossings", *_GUTTERS),
        (Output("model", "SWMM model", "The model that was run.", (".inp",)),
         Output("engine_report", "SWMM report", "The engine's own report.", (".rpt",)))),
    Job("import", "Import SWMM or LandXML", "exchange",
        "Makes a network from a SWMM 5 model or from LandXML pipe networks, and checks it. What the steady analysis "
        "cannot represent is reported, and a SWMM model's is kept for `export`.",
        (Input("model", "Model", "A SWMM .inp or a LandXML .xml file.", "file", required=True),),
        (*(setting for setting in DATA if setting.name in ("units", "flow_unit", "crs")),
         SETTINGS["impervious_c"], SETTINGS["pervious_c"]), (*_BASIC, "catchments")),
    Job("profile", "Plan and profile sheets", "submit",
        "Draws runs of a result on sheets at true scales, with a title block: those between end manholes, those that "
        "are selected, or all. Any other network is analysed first.",
        (*_NETWORK[:2], *(replace(given, advanced=True) for given in _NETWORK[2:]),
         Input("selection", "Pipes to draw", "Some of the pipes. In QGIS, a selection in Pipes does the same.", "line",
               advanced=True),
         *(Input(name, name.replace("_", " ").capitalize(), "The result's, where its layers are not in one file.",
                 kind, advanced=True)
           for name, kind in (("profile_lines", "line"), ("profile_points", "point"), ("crossings", "point")))),
        (*DRAWING, *TITLES), (),
        output=Output("output", "Drawings", "A PDF needs matplotlib, and a DXF ezdxf.", (".pdf", ".dxf"))),
    Job("report", "Calculation report", "submit",
        "Writes a result's verdict, map, criteria and assumptions, and the calculation sheets of its standard. "
        "Any other sewer network is analysed first.",
        (*_NETWORK[:2], Input("nodes", "Water nodes", "Those of a result of `water`, in place of manholes.", "point"),
         *(replace(given, advanced=True) for given in (*_NETWORK[2:], _IDF))), (*REPORT, *TITLES), (),
        output=Output("output", "Report", "HTML needs Jinja2, and a workbook openpyxl.", (".html", ".xlsx"))),
)}
# fmt: on
