"""The manual, read from the pages that are installed with the program."""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

import stcore

from ..widgets.controls import row
from .base import ROLE, Dialog

# The clinician's pages come before the others, which are in the order of their titles.
_FIRST_PAGES = "review.md", "first-case.md", "rhythm.md", "signing.md", "report.md", "glossary.md"
_SIZE_PX = 1080, 820
_CONTENTS_PX = 220
_PICTURE_PX = 640
_SPACE_PX = 8


def manual_folder() -> Path:
    try:
        return Path(str(files("isoline.manual") / _FIRST_PAGES[0])).parent
    except ModuleNotFoundError:
        # A checkout that was never installed.
        return Path(stcore.__file__).resolve().parents[1] / "docs"


def _title_of(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


class _Page(QTextBrowser):
    """Shows one page. It follows no link by itself, and so never leaves the manual."""

    def __init__(self, folder: Path) -> None:
        super().__init__(openLinks=False)
        self._folder = folder
        self.document().setDocumentMargin(18)

    def show_page(self, page: Path) -> None:
        self.setMarkdown(page.read_text(encoding="utf-8"))
        for block in self._blocks():
            if QTextCursor(block).currentTable() is None and not block.blockFormat().nonBreakableLines():
                spacing = block.blockFormat()
                spacing.setTopMargin(2 * _SPACE_PX if spacing.headingLevel() else _SPACE_PX)
                QTextCursor(block).setBlockFormat(spacing)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(4)
                look.setTopMargin(_SPACE_PX)
                look.setBorderCollapse(True)
                frame.setFormat(look)

    def show_heading(self, anchor: str) -> None:
        for block in self._blocks():
            if block.blockFormat().headingLevel() and _anchor_of(block.text()) == anchor:
                bar = self.verticalScrollBar()
                bar.setValue(bar.value() + self.cursorRect(QTextCursor(block)).top())
                return

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        picture = QImage(self._folder / QUrl(name).path())
        ratio = self.devicePixelRatioF()
        if picture.width() > _PICTURE_PX:
            picture = picture.scaledToWidth(
                round(_PICTURE_PX * ratio), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(ratio)
        return picture


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Isoline manual")
        folder = manual_folder()
        others = (page for page in folder.glob("*.md") if page.name not in _FIRST_PAGES)
        self._pages = [*(folder / name for name in _FIRST_PAGES), *sorted(others, key=_title_of)]
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setAccessibleName("Contents")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setFixedWidth(_CONTENTS_PX)
        self.contents.addItems([_title_of(page) for page in self._pages])
        self.page = _Page(folder)
        self.add_button("Close", ROLE.RejectRole)
        self.lay_out(row(self.contents, self.page, gap=10))
        self.resize_within_screen(*_SIZE_PX)
        self.contents.currentRowChanged.connect(self._show_page)
        self.page.anchorClicked.connect(self._follow_link)
        self.contents.setCurrentRow(0)
        self.page.setFocus()

    def _show_page(self, index: int) -> None:
        self.page.show_page(self._pages[index])

    def _follow_link(self, link: QUrl) -> None:
        names = [page.name for page in self._pages]
        if link.isRelative() and link.path() in names:
            self.contents.setCurrentRow(names.index(link.path()))
        if link.isRelative() and link.fragment():
            self.page.show_heading(link.fragment())
