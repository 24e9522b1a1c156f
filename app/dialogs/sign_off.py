"""The reader's conclusion: drafted, kept, passed on or signed."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from stcore.edits import checks
from stcore.export.conclusion import unchecked_phrases
from stcore.results.phrases import listed, sentence_case
from stcore.results.rhythm import worst_flags
from stcore.study.errors import EditError
from stcore.study.validation import plain_text

from ..presentation.wording import findings_text
from ..review.model import StudyModel
from ..review.signing import Signing
from ..widgets.controls import column, label, plain_button, row, scrolling
from .base import ROLE, Dialog

_CTRL = Qt.KeyboardModifier.ControlModifier
_ENTER_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter
# Signing with one of these unchecked takes a deliberate yes.
_WEIGHTY = checks.RHYTHM, checks.SYMPTOM, checks.VERDICT, checks.EPISODE
_STALE = "edit the conclusion, draft it again, or tick the box if it still fits"
_UNCHECKED = "go back to the queue, or tick the box to sign all the same"


class SignOffDialog(Dialog):
    """Closing it in any way but Discard keeps what was written."""

    def __init__(self, parent: QWidget, model: StudyModel, signing: Signing) -> None:
        super().__init__(parent, "Conclusion and sign-off")
        self._model = model
        self._signing = signing
        self._has_new_ctrl = False
        self.conclusion = QPlainTextEdit(tabChangesFocus=True)
        self.conclusion.setAccessibleName("Conclusion")
        self.conclusion.insertPlainText(signing.conclusion)
        self._last_draft = None if signing.conclusion else ""
        self.reader = QLineEdit(model.options.reader, placeholderText="Your name", maxLength=200)
        self.reader.setAccessibleName("Signed by")
        self.still_right = QCheckBox("I have &read it again, and it fits the present findings")
        self.anyway = QCheckBox("&Yes, sign all the same; the report says what was left unchecked")
        self._changed = label(role="warning", wrap=True)
        self.stale = scrolling(self._changed)
        self.findings = label(role="heading", wrap=True)
        self.left = label(wrap=True)
        self._origin = label(role="muted")
        self._arrange()
        self.conclusion.textChanged.connect(self._show_staleness)
        model.scheduler.busy_changed.connect(self._show_findings)
        self._show_findings()
        self.conclusion.setFocus()

    def _arrange(self) -> None:
        self._sign = self.add_button("Sign off", ROLE.AcceptRole)
        self._sign.setDefault(True)
        self._sign.setToolTip("Ctrl+Return")
        self.add_button("Mark ready to sign", ROLE.ActionRole, self._pass_on)
        self.add_button("Keep as a draft", ROLE.ActionRole, self._keep)
        self.add_button("Discard changes", ROLE.DestructiveRole, self._close)
        for each in self.buttons.buttons():
            each.installEventFilter(self)
        redraft = plain_button("&Draft again", self._redraft)
        caption = row(self._origin, redraft)
        caption.setStretch(0, 1)
        self.conclusion.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        note = label("Signing keeps these results under this name, and locks the study.", "muted")
        self.lay_out(
            column(self.findings, self.left, gap=4),
            column(caption, self.conclusion, self.stale, gap=4),
            column(row(label("Signed by"), self.reader, gap=8), self.still_right, self.anyway, note, gap=6),
            width_px=620,
        )
        self.setTabOrder(self.conclusion, self.reader)
        self.resize_within_screen(680, 560 if self._model.identified.conclusion_stale else 440)

    @property
    def _text(self) -> str:
        return plain_text(self.conclusion.toPlainText().strip())

    @property
    def _is_draft(self) -> bool:
        """Whether the text is a draft that the reader has not touched."""
        return self._text == self._last_draft

    @property
    def _is_stale(self) -> bool:
        reviewed = self._model.identified
        return reviewed.conclusion_stale and not self._is_draft and self._text == reviewed.conclusion.strip()

    def _show_findings(self) -> None:
        model = self._model
        is_busy = model.scheduler.is_busy
        # No one signs, or concludes on, results that are still on their way.
        self.buttons.setEnabled(not is_busy)
        findings = sentence_case(findings_text(model.analysis.summary, model.analysis.episodes))
        if flags := worst_flags(model.analysis.rhythm_flags or ()):
            findings += f". Rhythm flags: {listed([flag.kind.value for flag in flags])}"
        self.findings.setText("The results are being updated…" if is_busy else findings)
        left = list(unchecked_phrases(model.checks).values())
        self.left.setText(f"Left unchecked: {listed(left)}." if left else "Nothing is left unchecked.")
        self.anyway.setVisible(any(check.topic in _WEIGHTY for check in model.checks))
        if model.identified.conclusion_stale:
            now = self._signing.draft()
            self._changed.setText(f"⚠ The findings have changed since this was written. They are now:\n{now}")
        if self._is_draft:
            self._redraft()
        self._show_staleness()

    def _show_staleness(self) -> None:
        self.stale.setVisible(self._is_stale)
        self.still_right.setVisible(self._is_stale)
        self._origin.setText(
            "Conclusion, drafted from the findings for you to edit" if self._is_draft else "Conclusion"
        )

    def _redraft(self) -> None:
        """The box's own undo brings back what was there."""
        self._last_draft = self._signing.draft()
        self.conclusion.selectAll()
        self.conclusion.insertPlainText(self._last_draft)
        self.conclusion.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A button takes a plain press of Return. One that repeats, or has Ctrl, is left to the dialog."""
        if (
            not isinstance(event, QKeyEvent)
            or event.type() != QEvent.Type.KeyPress
            or event.key() not in _ENTER_KEYS
        ):
            return False
        if event.isAutoRepeat() or event.modifiers() & _CTRL:
            self.keyPressEvent(event)
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that opened the dialog may still be held down, and must not sign.

        X11 does not mark every repeat as one, so Ctrl must have been pressed anew.
        """
        if event.key() not in _ENTER_KEYS:
            self._has_new_ctrl |= event.key() == Qt.Key.Key_Control and not event.isAutoRepeat()
            super().keyPressEvent(event)
        elif event.modifiers() & _CTRL and not self._has_new_ctrl:
            self.fault.setText("To sign, let go of Ctrl and press Ctrl+Return again.")
            self.fault.show()
        elif not event.isAutoRepeat():
            self._sign.click()

    def take(self) -> None:
        reader = self.reader.text().strip()
        for field, is_wanting, cause in (
            (self.reader, not reader, "signing off needs your name"),
            (self.still_right, self._is_stale and not self.still_right.isChecked(), _STALE),
            (self.anyway, not (self.anyway.isHidden() or self.anyway.isChecked()), _UNCHECKED),
        ):
            if is_wanting:
                field.setFocus()
                raise EditError(cause)
        self._signing.sign(self._text, reader)

    def reject(self) -> None:
        """A draft that was only looked at is not kept: the next one will be fresher."""
        if self._is_draft and not self._signing.conclusion:
            self._close()
        else:
            self._keep()

    def _keep(self) -> None:
        was_looked_at = self._model.identified.conclusion_stale and (
            self.still_right.isChecked() or self._is_draft
        )
        if self._text != self._model.identified.conclusion or was_looked_at:
            self._signing.keep(self._text)
        self._close()

    def _pass_on(self) -> None:
        self._keep()
        self._signing.mark_ready()

    def _close(self) -> None:
        self.done(self.DialogCode.Rejected)
