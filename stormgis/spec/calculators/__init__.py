"""Every calculator: what it is given and what it returns. Its function has its name, in `jobs.calc.<module>`."""

from . import conduits, loads, pumps, streets, water
from .records import Calculator, Table, Value

__all__ = ["CALCULATORS", "Calculator", "Table", "Value"]

CALCULATORS: dict[str, Calculator] = {
    each.name: each for subject in (conduits, streets, loads, pumps, water) for each in subject.CALCULATORS
}
