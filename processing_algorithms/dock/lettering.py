"""The text on the profile: axes, legend, labels and the read-out. A label that would cover another is left out."""

from __future__ import annotations

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF, QPainter, QPolygonF

from ..translation import tr
from .drawing import line_pens, pen
from .frame import Frame, ticks
from .section import Row, Section
from .theme import Theme, faded
from .values import known, written
from .words import Readout, flag_titles, pipe_size


class Lettering:
    def __init__(self, painter: QPainter, frame: Frame, section: Section, theme: Theme) -> None:
        self.painter, self.frame, self.section, self.theme = painter, frame, section, theme
        self.metrics = QFontMetricsF(painter.font(), painter.device())
        self.em = float(self.metrics.height())

    def axes(self) -> None:
        painter, frame, box, em = self.painter, self.frame, self.frame.box, self.em
        unit = self.section.units.label("length")
        levels, decimals = ticks(frame.low, frame.high, box.height() / (1.5 * em))
        for level in levels:
            y = frame.y(level)
            self._rule(QPointF(box.left(), y), QPointF(box.right(), y))
            self._write(written(level, decimals), box.left() - 0.4 * em, y, 1.0, self.theme.faint)
        stations, decimals = ticks(frame.start, frame.end, box.width() / (4.5 * em))
        for station in (one for one in stations if 0 <= one <= self.section.length):
            x = frame.x(station)
            self._rule(QPointF(x, box.top()), QPointF(x, box.bottom()))
            self._write(written(station, decimals), x, box.bottom() + 0.7 * em, 0.5, self.theme.faint)
        painter.setPen(pen(faded(self.theme.faint, 0.6), em / 16))
        painter.drawPolyline(QPolygonF([box.topLeft(), box.bottomLeft(), box.bottomRight()]))
        self._write(tr("Elevation ({unit})").format(unit=unit), 0.5 * em, box.top() - 0.9 * em, 0.0, self.theme.faint)
        times = written(frame.exaggeration, 0 if frame.exaggeration >= 3 else 1)
        caption = tr("Station ({unit}) · vertical ×{times}").format(unit=unit, times=times)
        self._write(caption, box.center().x(), box.bottom() + 1.7 * em, 0.5, self.theme.faint)

    def legend(self) -> None:
        em, is_stale = self.em, self.section.is_stale
        names = {"egl": tr("EGL"), "hgl": tr("HGL"), "ground": tr("Ground")}
        x, y = self.frame.box.right(), self.frame.box.top() - 0.9 * em
        if is_stale:
            x = self._write(tr("(out of date)"), x, y, 1.0, self.theme.warning).left() - 0.4 * em
        for kind, name in names.items():
            x = self._write(name, x, y, 1.0, self.theme.ink).left() - 0.3 * em
            self.painter.setPen(line_pens(self.theme, em, is_stale)[kind])
            self.painter.drawLine(QPointF(x - 1.3 * em, y), QPointF(x, y))
            x -= 2.1 * em

    def labels(self) -> None:
        """Structures above and pipes below. What fails is labelled first, so it is never the one left out."""
        frame, em, theme = self.frame, self.em, self.theme
        pipes = self.section.between(frame.start, frame.end)
        labels: list[tuple[Row, list[str], float, float]] = []
        for node in [pipes[0].up, *(pipe.dn for pipe in pipes)]:
            if frame.start <= node.station <= frame.end:
                top = max(known(node["rim"], node.crown, node["egl"], node.floor), default=frame.low)
                labels.append((node, [node.word("id")], frame.x(node.station), frame.y(top) - 0.9 * em))
        for pipe in pipes:
            start, end = max(pipe.up.station, frame.start), min(pipe.dn.station, frame.end)
            name = tr("{pipe}, locked").format(pipe=pipe.word("id")) if pipe.is_locked else pipe.word("id")
            lines, middle = [name, pipe_size(pipe, self.section)], (start + end) / 2
            lines += [f"{written(100 * slope, 2)} %" for slope in known(pipe.slope)]
            room = frame.x(end) - frame.x(start)
            if room > em or theme.verdict(pipe) is not None:
                lines = lines if self._width(lines) < room else [pipe.word("id")]
                reach = frame.station(frame.x(middle) + self._width(lines) / 2) - middle
                beds = known(*(pipe.level("invert", min(max(middle + by, start), end)) for by in (-reach, reach)))
                y = frame.y(min(beds)) + 0.75 * em if beds else frame.box.bottom() - 3 * em
                labels.append((pipe, lines, frame.x(middle), y))
        taken: list[QRectF] = []
        for row, lines, x, y in sorted(labels, key=lambda label: label[0].word("status") != "fail"):
            verdict = None if self.section.is_stale else theme.verdict(row)
            width = self._width(lines) + (0.5 if verdict is None else 2.2) * em
            place = QRectF(x - width / 2, y - em / 2, width, em * len(lines))
            if not any(place.intersects(other) for other in taken):
                taken.append(place)
                head = self._write(lines[0], x, y, 0.5, theme.ink if verdict is None else verdict)
                for at, line in enumerate(lines[1:], 1):
                    self._write(line, x, y + at * em, 0.5, theme.faint)
                if verdict is not None:
                    self._alert(QPointF(head.left() - 0.55 * em, y), verdict)

    def readout(self, readout: Readout, x: float) -> None:
        """A card beside an upright line, downstream of it if it fits, where the ground is lower."""
        painter, box, em, theme = self.painter, self.frame.box, self.em, self.theme
        heading, rows, row = readout
        flags = [tr("Results are out of date")] if self.section.is_stale else flag_titles(row)
        width = self._width([heading, *flags, *(f"{name}      {value}" for name, value in rows)]) + em
        card = QRectF(0, box.top(), width, (len(rows) + len(flags) + 1.8) * em)
        card.moveLeft(x + 0.8 * em if x + width < box.right() else x - 0.8 * em - width)
        painter.setPen(pen(faded(theme.ink, 0.5), em / 16))
        painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        painter.setPen(pen(faded(theme.faint, 0.6), em / 16))
        painter.setBrush(faded(theme.paper, 0.95))
        painter.drawRoundedRect(card, em / 4, em / 4)
        left, y = card.left() + em / 2, card.top() + 0.9 * em
        self._write(heading, left, y, 0.0, theme.ink)
        for at, (name, value) in enumerate(rows, 1):
            self._write(name, left, y + at * em, 0.0, theme.faint)
            self._write(value, card.right() - em / 2, y + at * em, 1.0, theme.ink)
        is_failing = row.word("status") == "fail" and not self.section.is_stale
        for at, flag in enumerate(flags, len(rows) + 1):
            self._write(flag, left, y + at * em, 0.0, theme.fail if is_failing else theme.warning)

    def _alert(self, at: QPointF, colour: QColor) -> None:
        """A warning triangle, so that colour is not the only sign."""
        painter, size = self.painter, 0.4 * self.em
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) * size for x, y in ((0, -1), (1.05, 0.85), (-1.05, 0.85))]))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(self.theme.paper, size / 4))
        for top, bottom in ((-0.4, 0.25), (0.42, 0.66)):
            painter.drawLine(at + QPointF(0, top * size), at + QPointF(0, bottom * size))

    def _rule(self, start: QPointF, end: QPointF) -> None:
        self.painter.setPen(pen(self.theme.grid, self.em / 16))
        self.painter.drawLine(start, end)

    def _width(self, lines: list[str]) -> float:
        return float(max(map(self.metrics.horizontalAdvance, lines)))

    def _write(self, words: str, x: float, y: float, anchor: float, colour: QColor) -> QRectF:
        """Centred on `y`, with `anchor` of its width to the left of `x`."""
        width = self._width([words])
        place = QRectF(x - anchor * width, y - self.em / 2, width, self.em)
        self.painter.setPen(colour)
        self.painter.drawText(QPointF(place.left(), place.top() + self.metrics.ascent()), words)
        return place
