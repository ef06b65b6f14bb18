"""The dock's widgets, and how they are laid out."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QSplitter,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..icons import icon_path
from ..translation import tr
from .chart import Chart
from .section import Section
from .table import PipeTable
from .theme import Theme
from .words import title


class View(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.model, self.table = Chart(), PipeTable(), QTableView()
        self.title, self.status, self.notes = _label(), _label(), _label()
        self.meter, self.cancel = QProgressBar(maximumWidth=200), QPushButton(tr("Cancel"))
        self.undo = QToolButton(icon=QgsApplication.getThemeIcon("/mActionUndo.svg"), autoRaise=True)
        self.undo.setToolTip(tr("Undo the last edit of the pipes"))
        self.run = QPushButton(QIcon(icon_path("design")), tr("Design again"))
        self._told = "", False
        self.title.setStyleSheet("font-weight: bold")
        self.title.setWordWrap(False)

        self.table.setModel(self.model)
        self.table.setWordWrap(False)
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.setFont(self.chart.font())
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(round(1.45 * self.fontMetrics().height()))
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.horizontalHeader().setResizeContentsPrecision(30)
        self.table.selectionModel().currentRowChanged.connect(lambda index: self.chart.mark(index.row()))
        self.model.modelReset.connect(lambda: self.chart.mark(-1))
        self.table.hide()
        self.chart.picked.connect(lambda row: self.table.setCurrentIndex(self.model.index(row, 1)))

        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.chart)
        self.splitter.addWidget(self.table)
        bar = QHBoxLayout()
        bar.setSpacing(10)
        for widget in (self.title, self.status, self.meter, self.cancel, self.undo, self.run):
            bar.addWidget(widget, int(widget is self.status))
        whole = QVBoxLayout(self)
        whole.setContentsMargins(6, 2, 6, 4)
        whole.setSpacing(4)
        whole.addLayout(bar)
        whole.addWidget(self.splitter, 1)
        whole.addWidget(self.notes)
        self.advance("", None)

    def display(self, section: Section, invitation: str) -> None:
        self.chart.display(section, invitation)
        self.title.setText(title(section) if section.pipes else "")
        self._fit_columns()
        was_hidden = self.table.isHidden()
        self.table.setVisible(bool(section.pipes))
        if was_hidden and section.pipes:
            self._share()
        self.tell(*self._told)

    def tell(self, message: str, is_fault: bool = False) -> None:
        """With no message, it says whether the results are out of date."""
        self._told, theme = (message, is_fault), self.chart.theme
        is_stale = not message and self.chart.section.is_stale
        colour = theme.fail if is_fault else theme.warning if is_stale else theme.ink
        self.status.setStyleSheet(f"color: {colour.name()}")
        self.status.setText(tr("Edited: grade lines and results are out of date.") if is_stale else message)

    def advance(self, step: str, percent: float | None) -> None:
        """None when nothing runs."""
        self.meter.setVisible(percent is not None)
        self.cancel.setVisible(percent is not None)
        self.meter.setValue(round(percent or 0))  # noqa: QGS202 (Qt's, which returns nothing)
        self.tell(step)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.StyleChange, QEvent.Type.PaletteChange) and self.layout() is not None:
            self.chart.theme = self.model.theme = Theme.current()
            self.tell(*self._told)

    def resizeEvent(self, event: object) -> None:
        """The table is beside the chart in a wide dock, and under it in a tall one."""
        way = Qt.Orientation.Horizontal if self.width() > 2.2 * self.height() else Qt.Orientation.Vertical
        if way != self.splitter.orientation():
            self.splitter.setOrientation(way)
            self._share()

    def _fit_columns(self) -> None:
        for column in range(self.model.columnCount()):
            needed = max(self.table.sizeHintForColumn(column), self.table.horizontalHeader().sectionSizeHint(column))
            self.table.setColumnWidth(column, needed + self.fontMetrics().height() // 4)

    def _share(self) -> None:
        """The table gets the width that its columns need, up to half."""
        needed = sum(map(self.table.columnWidth, range(self.model.columnCount() - 1))) + 6 * self.fontMetrics().height()
        is_wide = self.splitter.orientation() == Qt.Orientation.Horizontal
        whole = self.width() if is_wide else self.height()
        part = min(needed, whole // 2) if is_wide else whole // 3
        self.splitter.setSizes([whole - part, part])


def _label() -> QLabel:
    """Plain, because it shows users' own ids."""
    return QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
