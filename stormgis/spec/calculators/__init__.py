"""Every calculator: what it is given and what it returns. Its function has its name, in `jobs.calc.<module>`."""

from . import conduits, loads, pumps, streets
from .records import Calculator, Value

__all__ = ["CALCULATORS", "Calculator", "Value"]

CALCULATORS = {each.name: each for subject in (conduits, streets, loads, pumps) for each in subject.CALCULATORS}
