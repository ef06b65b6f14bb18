"""The plugin's one message in the message bar. Each takes the place of the last."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping

from qgis.core import Qgis
from qgis.gui import QgsMessageBar, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton, QTextBrowser

Buttons = Mapping[str, Callable[[], object]]


class Notice:
    def __init__(self, bar: QgsMessageBar) -> None:
        self.bar = bar
        self.item: QgsMessageBarItem | None = None
        self.meter: QProgressBar | None = None

    def say(
        self, text: str, buttons: Buttons, level: Qgis.MessageLevel = Qgis.MessageLevel.Info, meter: bool = False
    ) -> None:
        """It stays until it is closed, because it asks for a click."""
        self.clear()
        self.item = self.bar.createMessage("StormGIS", html.escape(text, quote=False))
        if meter:
            self.meter = QProgressBar(self.item)
            self.meter.setFixedWidth(240)
            self.item.layout().addWidget(self.meter)
        for label, act in buttons.items():
            button = QPushButton(label, self.item)
            button.clicked.connect(lambda _=False, act=act: act())
            self.item.layout().addWidget(button)
        if words := self.item.findChild(QTextBrowser):  # QGIS gives it one line, which would hide a remedy
            words.document().documentLayout().documentSizeChanged.connect(
                lambda size: words.setFixedHeight(min(round(size.height()) + 4, 160))
            )
        self.bar.pushWidget(self.item, level, 0)

    def advance(self, text: str, percent: float) -> None:
        if self.item is not None and self.meter is not None and not sip.isdeleted(self.item):
            self.item.setText(html.escape(text, quote=False))
            self.meter.setValue(round(percent))  # noqa: QGS202 (Qt's, which returns nothing)

    def clear(self) -> None:
        if self.item is not None and not sip.isdeleted(self.item):
            self.bar.popWidget(self.item)
        self.item = self.meter = None
