"""The pipes of a section as a table, in which sizes, inverts and locks can be changed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFont

from ..translation import tr
from .edits import enter, lock
from .section import EDITABLE, Pipe, Row, Section
from .theme import Theme
from .values import figures, known, written
from .words import findings, flag_titles

Role, Flag, Align = Qt.ItemDataRole, Qt.ItemFlag, Qt.AlignmentFlag
RESULTS = ("q_design", "fill", "velocity", "cover", "flags")


class Column(NamedTuple):
    name: str
    title: str
    unit: str
    shown: Callable[[Pipe], str]


def _columns(section: Section) -> list[Column]:
    unit = section.units.label
    return [
        Column("id", tr("Pipe"), "", lambda pipe: pipe.word("id")),
        Column("diameter", tr("Size"), unit("size"), lambda pipe: written(pipe["diameter"], 2, trim=True)),
        Column("invert_up", tr("Invert up"), unit("length"), lambda pipe: written(pipe["invert_up"], 3)),
        Column("invert_dn", tr("Invert down"), unit("length"), lambda pipe: written(pipe["invert_dn"], 3)),
        Column("locked", tr("Locked"), "", lambda pipe: ""),
        Column("slope", tr("Slope"), "%", lambda pipe: written(100 * pipe.slope, 2)),
        Column("q_design", tr("Flow"), unit("flow"), lambda pipe: figures(pipe["q_design"])),
        Column("fill", tr("Fill"), "%", lambda pipe: written(100 * pipe["fill"], 0)),
        Column("velocity", tr("Velocity"), unit("velocity"), lambda pipe: written(pipe["velocity"], 2)),
        Column("cover", tr("Cover"), unit("length"), lambda pipe: written(pipe["cover"], 2)),
        Column("flags", tr("Flags"), "", lambda pipe: ", ".join(flag_titles(pipe))),
    ]


class PipeTable(QAbstractTableModel):
    """With no `layer`, it cannot be edited."""

    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.section, self.theme = Section(), Theme.current()
        self.columns = _columns(self.section)
        self.layer: QgsVectorLayer | None = None

    def show(self, section: Section, layer: QgsVectorLayer | None) -> None:
        """The same pipes keep their cursor, so that one can type down a column."""
        is_same = [pipe.fid for pipe in section.pipes] == [pipe.fid for pipe in self.section.pipes]
        is_same = is_same and layer is self.layer and bool(section.pipes)
        if not is_same:
            self.beginResetModel()
        self.section, self.columns, self.layer = section, _columns(section), layer
        if is_same:
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
        else:
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.section.pipes)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.columns)

    def headerData(self, at: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return int(Align.AlignLeft if self.columns[at].name == "flags" else Align.AlignHCenter)
        return f"{self.columns[at].title}\n{self.columns[at].unit}" if role == Role.DisplayRole else None

    def flags(self, index: QModelIndex) -> Any:
        flags, name = Flag.ItemIsEnabled | Flag.ItemIsSelectable, self.columns[index.column()].name
        if self.layer is not None and name in EDITABLE:
            return flags | Flag.ItemIsEditable
        return flags | Flag.ItemIsUserCheckable if self.layer is not None and name == "locked" else flags

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        pipe, column = self.section.pipes[index.row()], self.columns[index.column()]
        name, is_old = column.name, self.section.is_stale and column.name in RESULTS
        if role == Role.DisplayRole:
            return column.shown(pipe)
        if role == Role.EditRole:
            return column.shown(pipe) if known(pipe[name]) else ""
        if role == Role.CheckStateRole and name == "locked":
            return Qt.CheckState.Checked if pipe.is_locked else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole:
            return int((Align.AlignLeft if name in ("id", "flags") else Align.AlignRight) | Align.AlignVCenter)
        if role == Role.FontRole:
            font = QFont()  # it takes its size from the view
            font.setItalic(is_old)
            font.setBold(name == "id" and pipe.is_selected)
            return font
        if role in (Role.ForegroundRole, Role.BackgroundRole):
            return self._colour(pipe, name, is_old, role)
        return findings(pipe) if role == Role.ToolTipRole and name == "flags" else None

    def setData(self, index: QModelIndex, value: Any, role: int = Role.EditRole) -> bool:
        pipe, name = self.section.pipes[index.row()], self.columns[index.column()].name
        if self.layer is None:
            return False
        try:
            if role == Role.CheckStateRole and name == "locked":
                lock(self.layer, pipe, Qt.CheckState(value) == Qt.CheckState.Checked)
            elif name in EDITABLE and value != self.data(index, Role.EditRole):  # or a look would round and lock it
                enter(self.layer, pipe, name, str(value), self.section.units)
            else:
                return False
        except QgsProcessingException as refusal:
            self.refused.emit(str(refusal))
            return False
        return True

    def _colour(self, pipe: Row, name: str, is_old: bool, role: int) -> Any:
        theme = self.theme
        if role == Role.BackgroundRole:
            return None if name in (*EDITABLE, "locked") else theme.grid
        return theme.faint if is_old else theme.verdict(pipe) if name in ("id", "flags") else None
