"""Every calculator: what it is given and what it returns. Its function has its name, in `jobs.calc.<module>`."""

from . import conduits, loads, pumps, streets, water
from .records import Calculator, Table, Value

__all__ = ["CALCULATORS", "SUBJECTS", "Calculator", "Table", "Value"]

# By the toolbox's group.
SUBJECTS = {
    "calc_conduits": conduits.CALCULATORS,
    "calc_streets": streets.CALCULATORS,
    "calc_loads": loads.CALCULATORS,
    "calc_water": (*pumps.CALCULATORS, *water.CALCULATORS),
}
CALCULATORS: dict[str, Calculator] = {each.name: each for subject in SUBJECTS.values() for each in subject}
