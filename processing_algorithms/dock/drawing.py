"""The profile itself: ground, pipes, water, structures and grade lines. Sizes follow the font, so any DPI serves."""

from __future__ import annotations

from math import isnan

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QLinearGradient, QPainter, QPainterPath, QPen

from .curves import Line
from .frame import Frame
from .section import Node, Pipe, Section
from .theme import Theme, faded
from .values import known

Style = Qt.PenStyle


def pen(colour: QColor, width: float, style: Qt.PenStyle = Style.SolidLine) -> QPen:
    return QPen(colour, width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def line_pens(theme: Theme, em: float, is_stale: bool) -> dict[str, QPen]:
    hair = em / 16
    return {
        "ground": pen(theme.ground, 1.6 * hair),
        "hgl": pen(faded(theme.faint, 0.8) if is_stale else theme.water, 1.8 * hair),
        "egl": pen(faded(theme.faint, 0.6) if is_stale else theme.energy, 1.2 * hair, Style.DashLine),
    }


class Drawing:
    def __init__(self, painter: QPainter, frame: Frame, section: Section, theme: Theme) -> None:
        self.painter, self.frame, self.section, self.theme = painter, frame, section, theme
        self.em = float(painter.fontMetrics().height())
        self.pipes = section.between(frame.start, frame.end)
        self.nodes = [self.pipes[0].up, *(pipe.dn for pipe in self.pipes)]
        self.water = faded(theme.faint, 0.18) if section.is_stale else faded(theme.water, 0.3)
        self.half = min(0.28 * self.em, frame.box.width() / len(self.nodes) / 6)  # of a shaft

    def draw(self) -> None:
        pens = line_pens(self.theme, self.em, self.section.is_stale)
        self._soil()
        self._stroke("ground", pens["ground"])
        for pipe in self.pipes:
            self._barrel(pipe)
        for node in self.nodes:
            self._shaft(node)
        self._stroke("egl", pens["egl"])
        self._stroke("hgl", pens["hgl"])

    def _soil(self) -> None:
        box = self.frame.box
        shade = QLinearGradient(box.topLeft(), box.bottomLeft())
        shade.setColorAt(0, faded(self.theme.ground, 0.22))
        shade.setColorAt(1, faded(self.theme.ground, 0.07))
        soil = QPainterPath()
        for line in (line for pipe in self.pipes for line in pipe.lines["ground"]):
            soil.addPolygon(self.frame.polygon(self._down(line)))
        self.painter.fillPath(soil, shade)

    def _down(self, line: Line) -> Line:
        """All that lies under a line."""
        return [*line, (line[-1][0], self.frame.low), (line[0][0], self.frame.low), line[0]]

    def _stroke(self, kind: str, with_pen: QPen) -> None:
        self.painter.setPen(with_pen)
        for line in (line for pipe in self.pipes for line in pipe.lines[kind]):
            self.painter.drawPolyline(self.frame.polygon(line))

    def _barrel(self, pipe: Pipe) -> None:
        painter, theme, hair = self.painter, self.theme, self.em / 16
        inverts, crowns = pipe.lines["invert"], pipe.lines["crown"]
        verdict = None if self.section.is_stale else theme.verdict(pipe)
        if inverts and crowns:
            bore = self._shape([*inverts[0], *reversed(crowns[0])])
            painter.fillPath(bore, theme.paper)
            if self.frame.x(pipe.dn.station) - self.frame.x(pipe.up.station) > 3:  # or it could not be seen
                for line in pipe.lines["hgl"]:
                    painter.fillPath(bore.intersected(self._shape(self._down(line))), self.water)
        if pipe.is_edited:  # where it lay in the last run
            painter.setPen(pen(theme.faint, hair, Style.DotLine))
            for line in pipe.placed([*pipe.stored.get("invert", []), *pipe.stored.get("crown", [])]):
                painter.drawPolyline(self.frame.polygon(line))
        colour, width = theme.ink if verdict is None else verdict, (1.9 if pipe.is_selected else 1.1) * hair
        for lines, style in ((inverts, Style.SolidLine), (crowns, Style.DotLine if pipe.is_open else Style.SolidLine)):
            painter.setPen(pen(colour, width, style))
            for line in lines:
                painter.drawPolyline(self.frame.polygon(line))

    def _shaft(self, node: Node) -> None:
        painter, frame, theme = self.painter, self.frame, self.theme
        tops = known(node["rim"], node.crown)
        if not tops or isnan(node.floor) or node.word("kind") == "junction":
            return
        x, verdict = frame.x(node.station), None if self.section.is_stale else theme.verdict(node)
        shaft = QRectF(QPointF(x - self.half, frame.y(max(tops))), QPointF(x + self.half, frame.y(node.floor)))
        painter.fillRect(shaft, theme.paper)
        if node["hgl"] > node.floor:
            painter.fillRect(QRectF(QPointF(shaft.left(), frame.y(node["hgl"])), shaft.bottomRight()), self.water)
        colour = theme.ink if verdict is None else verdict
        painter.setPen(pen(colour, min(self.em / 16, self.half / 2)))
        painter.drawRect(shaft)
        if known(node["rim"]):
            painter.setPen(pen(colour, min(self.em / 7, self.half)))
            rim = frame.y(node["rim"])
            painter.drawLine(QPointF(x - 1.6 * self.half, rim), QPointF(x + 1.6 * self.half, rim))

    def _shape(self, line: Line) -> QPainterPath:
        shape = QPainterPath()
        shape.addPolygon(self.frame.polygon(line))
        shape.closeSubpath()
        return shape
