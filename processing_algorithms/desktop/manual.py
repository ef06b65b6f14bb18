"""The manual that comes with the plugin, which needs no browser and no connection."""

from __future__ import annotations

import re

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from .. import ROOT
from ..translation import tr

_WIDTH = 900


class _Pages(QTextBrowser):
    def show_heading(self, address: QUrl) -> None:
        """Qt's Markdown gives headings no anchors."""
        block = self.document().begin()
        while address.fragment() and block.isValid():
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == address.fragment():
                self.moveCursor(QTextCursor.MoveOperation.End)  # coming from below puts it at the top
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl) -> object:
        """Pictures are made to fit, which Qt's Markdown does not do."""
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(name).toLocalFile())
        if picture.width() <= _WIDTH:
            return picture
        return picture.scaledToWidth(_WIDTH, Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("StormGIS manual"))
        self.resize(_WIDTH + 70, 760)
        self.pages = _Pages(self)
        self.pages.setOpenExternalLinks(True)
        self.pages.sourceChanged.connect(self.pages.show_heading)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        buttons.rejected.connect(self.close)
        for label, slot in ((tr("Back"), self.pages.backward), (tr("Contents"), self.pages.home)):
            buttons.addButton(label, QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(slot)
        layout = QVBoxLayout(self)
        layout.addWidget(self.pages)
        layout.addWidget(buttons)
        self.pages.setSource(QUrl.fromLocalFile(str(ROOT / "README.md")))
