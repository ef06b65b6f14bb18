"""The widget that holds the profile. The wheel zooms, a drag pans, and a click picks a pipe."""

from __future__ import annotations

from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from qgis.PyQt.QtWidgets import QWidget

from .drawing import Drawing
from .frame import Frame
from .lettering import Lettering
from .section import Section
from .theme import Theme, faded
from .words import Readout, of_node, of_pipe

MARGIN = 0.04  # of the path's length, at each end
CLOSEST = 5.0  # m or ft across the frame


class Chart(QWidget):
    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.section, self.message, self.row = Section(), "", -1
        self.theme = Theme.current()
        self._span = 0.0, 1.0
        self._pointer: float | None = None
        self._held = 0.0
        self._picture: tuple[object, QPixmap] | None = None
        font = self.font()
        font.setPointSizeF(0.88 * self.fontInfo().pointSizeF())
        self.setFont(font)
        self.setMouseTracking(True)
        self.setMinimumSize(16 * self._em, 11 * self._em)

    def sizeHint(self) -> QSize:
        return QSize(50 * self._em, 22 * self._em)

    def display(self, section: Section, message: str = "") -> None:
        """The same path keeps its zoom, through edits and runs. The `message` stands in for an empty section."""
        old, self.section, self.message = self.section, section, message
        is_same = [pipe.word("id") for pipe in old.pipes] == [pipe.word("id") for pipe in section.pipes]
        self._look_at(*(self._span if is_same and old.length == section.length else self._whole))

    def mark(self, row: int) -> None:
        self.row = row
        self.update()

    @property
    def frame(self) -> Frame:
        """The levels fit the pipes that are in view, with room for the labels above and below."""
        em, (start, end) = self._em, self._span
        box = QRectF(self.rect()).adjusted(3.6 * em, 1.8 * em, -0.8 * em, -2.4 * em)
        levels = [level for pipe in self.section.between(start, end) for level in pipe.levels] or [0.0]
        low, high = min(levels), max(max(levels), min(levels) + 1.0)
        per_em = (high - low) / max(box.height() / em - 4.8, 2.0)
        return Frame(box, start, end, low - 3.2 * per_em, high + 1.6 * per_em)

    def readout(self, x: float) -> Readout:
        frame = self.frame
        station = min(max(frame.station(x), 0.0), self.section.length)
        pipe = self.section.pipes[self.section.row_at(station)]
        node = min(pipe.up, pipe.dn, key=lambda one: abs(one.station - station))
        near = min(0.4 * self._em, (frame.x(pipe.dn.station) - frame.x(pipe.up.station)) / 4)
        is_at_node = abs(frame.x(node.station) - frame.x(station)) <= near
        return of_node(node, self.section) if is_at_node else of_pipe(pipe, station, self.section)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not self.section.pipes:
                painter.fillRect(self.rect(), theme.paper)
                painter.setPen(theme.faint)
                centred = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)
                painter.drawText(self.rect().adjusted(2 * self._em, 0, -2 * self._em, 0), centred, self.message)
                return
            frame = self.frame
            painter.drawPixmap(0, 0, self._drawn(frame, theme))
            if 0 <= self.row < len(self.section.pipes):
                pipe, box = self.section.pipes[self.row], frame.box
                corners = QPointF(frame.x(pipe.up.station), box.top()), QPointF(frame.x(pipe.dn.station), box.bottom())
                painter.fillRect(QRectF(*corners).intersected(box), faded(theme.water, 0.08))
            if self._pointer is not None and frame.box.left() <= self._pointer <= frame.box.right():
                Lettering(painter, frame, self.section, theme).readout(self.readout(self._pointer), self._pointer)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.section.pipes:
            about, (start, end) = self.frame.station(event.position().x()), self._span
            times = max(0.8 ** (event.angleDelta().y() / 120), min(CLOSEST / (end - start), 1.0))
            self._look_at(about - (about - start) * times, about + (end - about) * times)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.section.pipes:
            self._held = self.frame.station(event.pos().x())
            self.picked.emit(self.section.row_at(self._held))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.pos().x()
        if self.section.pipes and event.buttons() != Qt.MouseButton.NoButton:
            shift = self._held - self.frame.station(event.pos().x())
            self._look_at(self._span[0] + shift, self._span[1] + shift)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._look_at(*self._whole)

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    @property
    def _em(self) -> int:
        return int(self.fontMetrics().height())

    @property
    def _whole(self) -> tuple[float, float]:
        length = self.section.length or 1.0
        return -MARGIN * length, (1 + MARGIN) * length

    def _look_at(self, start: float, end: float) -> None:
        first, last = self._whole
        width = min(end - start, last - first)
        start = min(max(start, first), last - width)
        self._span, self._picture = (start, start + width), None
        self.update()

    def _drawn(self, frame: Frame, theme: Theme) -> QPixmap:
        """Kept between paints, so that the read-out moves freely over a long path."""
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture[0] != (frame, theme, ratio):
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(theme.paper)
            with QPainter(picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setFont(self.font())
                lettering = Lettering(painter, frame, self.section, theme)
                lettering.axes()
                lettering.legend()
                painter.setClipRect(frame.box)
                Drawing(painter, frame, self.section, theme).draw()
                painter.setClipping(False)
                lettering.labels()
            self._picture = (frame, theme, ratio), picture
        return self._picture[1]
