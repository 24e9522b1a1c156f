"""A message, perhaps with ways on from it."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ..review.model import StudyModel
from ..review.preferences import Preferences
from ..widgets.controls import label, scrolling
from .base import ROLE, Dialog

_WIDTH_PX = 540
_MAX_HEIGHT_PX = 320
# A path has no spaces to break its line at.
_BREAK = "\u200b"


class MessageDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        text: str,
        remedies: Mapping[str, Callable[[], object]] | None = None,
    ) -> None:
        super().__init__(parent, title)
        self.text = text
        body = label(text.replace("/", f"/{_BREAK}").replace("\\", f"\\{_BREAK}"), wrap=True)
        body.setAlignment(Qt.AlignmentFlag.AlignTop)
        scroll = scrolling(body)
        scroll.setMinimumHeight(min(body.heightForWidth(_WIDTH_PX - 48) + 4, _MAX_HEIGHT_PX))
        for caption, remedy in (remedies or {}).items():
            self.add_button(caption, ROLE.ActionRole, partial(self._take, remedy))
        close = self.add_button("Cancel" if remedies else "Close", ROLE.RejectRole)
        close.setDefault(True)
        self.lay_out(label(title, "title"), scroll, width_px=_WIDTH_PX)
        self.resize(_WIDTH_PX, self.minimumSizeHint().height())
        close.setFocus()

    def _take(self, remedy: Callable[[], object]) -> None:
        self.accept()
        remedy()


def reveal(
    parent: QWidget,
    source: StudyModel | Preferences,
    open_editor: Callable[[], object],
    is_private: bool = True,
) -> None:
    """Open an editor. If the `source` hides identifiers and what would be shown `is_private`, ask first."""
    if is_private and source.options.anonymous:
        text = "Patient identifiers are hidden. The next dialog may show some; the window will not."
        MessageDialog(parent, "Show identifiers?", text, {"&Show them": open_editor}).open()
    else:
        open_editor()
