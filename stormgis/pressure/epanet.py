"""EPANET 2.2's toolkit, as WNTR ships it. Codes are those of its epanet2_enums.h, and indices start at 1."""

from __future__ import annotations

import ctypes
import os
import subprocess  # nosec B404 # only this Python is started
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..spec.extras import needing
from ..spec.resolved import Settings
from ..spec.units import ACRE, DAY, FLOW_UNITS, FOOT, PSI

WEIGHT = 0.4333 * PSI / FOOT  # of water in N/m³, as EPANET has it. The notes' is 9800

# fmt: off
NODE = {"elevation": 0, "base_demand": 1, "emitter": 3, "demand": 9, "head": 10, "pressure": 11, "min_volume": 18,
        "min_level": 20, "max_level": 21, "max_volume": 25, "overflows": 26}
LINK = {"diameter": 0, "length": 1, "roughness": 2, "loss_k": 3, "first_status": 4, "first_setting": 5, "flow": 8,
        "open": 11, "setting": 12, "state": 16, "power": 18}
OPTION = {"trials": 0, "accuracy": 1, "multiplier": 4, "flow_change": 6, "friction": 7, "gravity": 12, "viscosity": 13,
          "unbalanced": 14}
COUNT = {"nodes": 0, "links": 2, "patterns": 3, "controls": 5, "rules": 6}
NODE_TYPES = ("junction", "reservoir", "tank")
LINK_TYPES = ("check_valve", "pipe", "pump", "prv", "psv", "pbv", "fcv", "tcv", "gpv")
FRICTIONS = ("hazen_williams", "colebrook", "manning")
# fmt: on
CLOSED, OPEN = 2, 3  # states of a link: shut by its status or a control, and fully open
UNSOLVABLE = 110
US_FLOWS = (*(FLOW_UNITS[name][1] for name in ("cfs", "gpm", "mgd")), 4546.09 / DAY, ACRE * FOOT / DAY)
FLOWS = (*US_FLOWS, 1e-3, 1e-3 / 60, *(FLOW_UNITS[name][1] for name in ("ML/d", "m3/h", "m3/d")))  # by EPANET's code
SETTLED = 1e-5  # m³/s: a network is in balance when a trial changes no flow by more. Our own choice


def weight(settings: Settings) -> float:
    """Of the liquid, in N/m³."""
    return float(WEIGHT * settings.specific_gravity)


class EpanetError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(text)
        self.code = code


@cache
def library() -> Any:
    with needing("wntr", "A water network"), np.printoptions():  # WNTR changes how numpy prints
        from wntr.epanet.toolkit import ENepanet

        return ENepanet().ENlib


_TRY = """
import ctypes, sys
library, project = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p()
library.EN_createproject(ctypes.byref(project))
library.EN_open(project, sys.argv[2].encode(), b"trial.txt", b"")
"""


def survives(model: Path) -> bool:
    """Whether EPANET reads a file without crashing, as it does on some faults. Another process takes the risk."""
    command = [sys.executable, "-I", "-c", _TRY, library()._name, model.name]
    hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    # No shell reads the command, and the file's name is an argument of a fixed script.
    trial = subprocess.run(command, cwd=model.parent, capture_output=True, creationflags=hidden)  # nosec B603
    return not trial.returncode


class Project(ExitStack):
    """One network in EPANET, and a folder for its files."""

    def __init__(self) -> None:
        super().__init__()
        self._library, self._handle, self._is_solving = library(), ctypes.c_void_p(), False
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.report = self.folder / "report.txt"
        self._library.EN_createproject(ctypes.byref(self._handle))
        self.callback(self._library.EN_deleteproject, self._handle)
        self.callback(self._stop)

    def call(self, function: str, *arguments: Any) -> int:
        """EN_`function`. Returns the code of any warning."""
        code: int = getattr(self._library, f"EN_{function}")(self._handle, *map(_in_c, arguments))
        if code > 100:
            text = ctypes.create_string_buffer(256)
            self._library.EN_geterror(code, text, 255)
            raise EpanetError(code, text.value.decode("ascii", "replace"))
        return code

    def ask(self, function: str, *arguments: Any, kinds: str = "d") -> Any:
        """What a function returns through pointers, each a double, an int or a string."""
        makers: dict[str, Any] = {"d": ctypes.c_double, "i": ctypes.c_int, "s": ctypes.c_char * 1025}
        cells = [makers[kind]() for kind in kinds]
        self.call(function, *arguments, *map(ctypes.byref, cells))
        values = [c.value.decode("utf-8", "replace") if k == "s" else c.value for k, c in zip(kinds, cells)]
        return values if len(values) > 1 else values[0]

    def count(self, what: str) -> int:
        return int(self.ask("getcount", COUNT[what], kinds="i"))

    def nodes(self, name: str, indices: Iterable[int]) -> Array:
        return self._each(self._library.EN_getnodevalue, NODE[name], indices)

    def links(self, name: str, indices: Iterable[int]) -> Array:
        return self._each(self._library.EN_getlinkvalue, LINK[name], indices)

    def _each(self, function: Any, code: int, indices: Iterable[int]) -> Array:
        cell, handle = ctypes.c_double(), self._handle
        pointer = ctypes.byref(cell)
        return np.array([np.nan if function(handle, at, code, pointer) else cell.value for at in indices], float)

    def add_curve(self, name: str, flows: Sequence[float], heads: Sequence[float]) -> int:
        self.call("addcurve", name)
        index = int(self.ask("getcurveindex", name, kinds="i"))
        self.call("setcurve", index, np.array(flows, float), np.array(heads, float), len(flows))
        return index

    def curve(self, index: int) -> Array:
        """Rows of flow and head."""
        points = range(1, self.ask("getcurvelen", index, kinds="i") + 1)
        return np.array([self.ask("getcurvevalue", index, point, kinds="dd") for point in points])

    def solve(self) -> bool:
        """Balance the network at time zero, and say whether it did. Each solution starts from the last."""
        if not self._is_solving:
            self.call("openH")
            self._is_solving = True
        return self._balance(afresh=False) or self._balance(afresh=True) or self._balance_still()

    def _balance_still(self) -> bool:
        """Where most pipes stand still, their rounding errors outweigh EPANET's relative test. Use an absolute one."""
        limit = SETTLED / FLOWS[self.ask("getflowunits", kinds="i")]
        options = {OPTION["accuracy"]: 0.1, OPTION["flow_change"]: limit}
        before = {code: self.ask("getoption", code) for code in options}
        for code, value in options.items():
            self.call("setoption", code, value)
        is_balanced = self._balance(afresh=True) and self.ask("getstatistic", 3) <= limit
        for code, value in before.items():
            self.call("setoption", code, value)
        return bool(is_balanced)

    def _balance(self, afresh: bool) -> bool:
        self.call("initH", 10 * afresh)
        try:
            self.call("runH", ctypes.byref(ctypes.c_long()))
        except EpanetError as error:
            if error.code != UNSOLVABLE:
                raise
            return False
        return bool(self.ask("getstatistic", 1) <= self.ask("getoption", OPTION["accuracy"]))

    def _stop(self) -> None:
        if self._is_solving:
            self._library.EN_closeH(self._handle)

    def text(self) -> str:
        """The network as an .inp file."""
        self.call("saveinpfile", path := self.folder / "saved.inp")
        return path.read_text("utf-8", "replace")


def _in_c(value: Any) -> Any:
    if isinstance(value, float):
        return ctypes.c_double(value)
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, np.ndarray):
        return (ctypes.c_double * len(value))(*value)
    if isinstance(value, Path):  # C's fopen takes the code page on Windows
        return str(value).encode("mbcs") if os.name == "nt" else os.fsencode(value)
    return value.encode() if isinstance(value, str) else value
