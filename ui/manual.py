"""The manual, shown from the plugin's own docs folder, so that it needs no network."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTable
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QTextBrowser, QVBoxLayout

from ..processing_provider.desktop import MANUAL
from ..processing_provider.translation import tr
from . import windows
from .resources import ROOT

_FIRST_PAGES = ("tutorial.md", "desktop.md", "tools.md")
_PICTURE_WIDTH = 760


def _anchor(heading: str) -> str:
    """As GitHub names a heading."""
    return re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-")


class Manual(QDialog):
    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Krigwell manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        folder = ROOT / "docs"
        paths = dict.fromkeys([*(folder / name for name in _FIRST_PAGES), *sorted(folder.glob("*.md"))])
        self._texts = {path: path.read_text(encoding="utf-8") for path in paths if path.is_file()}
        self.page = folder / _FIRST_PAGES[0]
        self.search, self.pages, self.browser = QLineEdit(), QListWidget(), QTextBrowser()
        self.search.setPlaceholderText(tr("Search, and Enter for the next"))
        self.pages.addItems([text.partition("\n")[0].lstrip("# ").replace("`", "") for text in self._texts.values()])
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.browser.setOpenLinks(False)
        layout, side = QHBoxLayout(self), QVBoxLayout()
        for widget in (self.search, self.pages):
            widget.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 30)
            side.addWidget(widget)
        layout.addLayout(side)
        layout.addWidget(self.browser)
        self.resize(1120, 760)
        self.pages.currentRowChanged.connect(self._choose)
        self.browser.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find)

    def _choose(self, row: int) -> None:
        if row >= 0:
            self.open_page(list(self._texts)[row])
            self._find()

    def _filter(self, words: str) -> None:
        for row, text in enumerate(self._texts.values()):
            self.pages.item(row).setHidden(words.casefold() not in text.casefold())

    def _find(self) -> None:
        if (words := self.search.text()) and not self.browser.find(words):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(words)

    def _follow(self, link: Any) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif not link.scheme():
            self.open_page((self.page.parent / link.path()).resolve() if link.path() else self.page, link.fragment())

    def open_page(self, path: Path, anchor: str = "") -> None:
        if ROOT not in path.parents or path.suffix != ".md" or not path.is_file():
            windows.tell(self, tr("{} is not in this copy of the plugin. It is with the source.").format(path.name))
            return
        self.page, text = path, path.read_text(encoding="utf-8")
        self.pages.blockSignals(True)
        self.pages.setCurrentRow(list(self._texts).index(path) if path in self._texts else -1)
        self.pages.blockSignals(False)
        document, old = QTextDocument(self.browser), self.browser.document()
        document.setDefaultFont(self.font())
        document.setDocumentMargin(18)
        getattr(document, "setMarkdown", document.setPlainText)(text)  # Qt reads Markdown since 5.14
        for name in re.findall(r"!\[[^\]]*\]\(([^)]+)\)", text):
            if (picture := QImage(str(path.parent / name))).width() > _PICTURE_WIDTH:
                picture = picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)
            document.addResource(2, QUrl(name), picture)  # 2 is an image, and Qt 5 and 6 spell it differently
        headings = _space_out(document)
        is_own = old.parent() is self.browser
        self.browser.setDocument(document)
        if is_own:
            old.deleteLater()
        if anchor in headings:
            top = document.documentLayout().blockBoundingRect(headings[anchor]).top()
            document.documentLayout().documentSize()  # which lays the rest out, so that the bar reaches so far
            self.browser.verticalScrollBar().setValue(round(top))


def _space_out(document: Any) -> dict[str, Any]:
    """Give tables and headings room, and return the headings by their anchors."""
    for table in (frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)):
        look = table.format()
        look.setCellPadding(4)
        look.setCellSpacing(0)
        look.setBorderCollapse(True)
        look.setBorderBrush(Qt.GlobalColor.lightGray)
        look.setTopMargin(6)
        look.setBottomMargin(10)
        table.setFormat(look)
    headings, block = {}, document.begin()
    while block.isValid():
        if (look := block.blockFormat()).headingLevel():
            look.setTopMargin(18)
            look.setBottomMargin(6)
            QTextCursor(block).setBlockFormat(look)
            headings[_anchor(block.text())] = block
        block = block.next()
    return headings


class Help(QObject):
    """While it lives, the Help button of a tool's dialog opens that tool's page."""

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._window: Manual | None = None
        QDesktopServices.setUrlHandler(MANUAL, self, "open")

    @pyqtSlot(QUrl)
    def open(self, address: Any) -> None:
        if self._window is None or sip.isdeleted(self._window):
            self._window = windows.track(Manual(self.parent()))
        self._window.show()
        self._window.raise_()
        self._window.open_page((ROOT / "docs" / (address.path() or _FIRST_PAGES[0])).resolve(), address.fragment())

    def remove(self) -> None:
        QDesktopServices.unsetUrlHandler(MANUAL)
        self.deleteLater()
