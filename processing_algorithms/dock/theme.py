"""The dock's colours: those of the map's styles, on whatever background the user's theme has."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtWidgets import QLabel

from .section import Row


def faded(colour: QColor, opacity: float) -> QColor:
    copy = QColor(colour)
    copy.setAlphaF(opacity)
    return copy


@dataclass(frozen=True)
class Theme:
    paper: QColor
    ink: QColor
    faint: QColor
    ground: QColor
    water: QColor
    energy: QColor
    warning: QColor
    fail: QColor

    @classmethod
    def current(cls) -> Theme:
        """By the colour of a label's text, because QGIS's style sheets do not reach every palette."""
        label = QLabel()
        label.ensurePolished()
        is_dark = label.palette().color(QPalette.ColorRole.WindowText).lightness() > 128
        light = ("#ffffff", "#26323c", "#737e87", "#8a6d3b", "#0072b2", "#b0508a", "#b87a00", "#d55e00")
        dark = ("#22272c", "#e4e8eb", "#9aa3aa", "#c4a66b", "#56b4e9", "#dd94bd", "#f0c242", "#ff8440")
        return cls(*map(QColor, dark if is_dark else light))

    @property
    def grid(self) -> QColor:
        return faded(self.faint, 0.12)

    def verdict(self, row: Row) -> QColor | None:
        return {"fail": self.fail, "warning": self.warning}.get(row.word("status"))
