"""One prepares and another signs: who is credited, the marks, and the sign-off dialog."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from tests.support.window import rows_of


def become(user, name):
    user.press("Ctrl+Shift+V")
    user.type(name)
    user.press("Return")


def check_all(user):
    while user.review.model.checks:
        user.review.model.apply(*user.review.model.checks[0].confirm)
        user.settle()


def test_edits_are_credited_to_the_reviewer_and_never_to_the_last_signer(reader):
    model = reader.review.model
    become(reader, "Physiologist")
    assert "Physiologist" in reader.texts()
    reader.press("J", "Ctrl+Return", "Tab")
    reader.type("Cardiologist")
    reader.press("Return", "Space", "Return", "Ctrl+Shift+Return")
    reader.type("A second look")
    reader.press("Return", "J")
    who = {(entry.action, entry.who) for entry in model.reviewed.log if entry.action in ("edit", "sign-off")}
    assert who == {("edit", "Physiologist"), ("sign-off", "Cardiologist")}


def test_the_dialog_drafts_the_conclusion_and_says_what_is_left(reader):
    model = reader.review.model
    become(reader, "Test Reader")
    reader.press("Ctrl+Return")
    assert "ischemic ST episodes" in reader.dialog.conclusion.toPlainText()
    assert reader.dialog.left.text().startswith("Left unchecked: 2 episodes")
    reader.press("Ctrl+Return", "Return")
    assert "tick the box" in reader.dialog.fault.text()
    reader.press("Esc")
    assert (model.reviewed.conclusion, model.reviewed.sign_off) == ("", None)
    check_all(reader)
    reader.press("Ctrl+Return")
    draft = reader.dialog.conclusion.toPlainText()
    reader.press("Ctrl+Return")
    assert (model.reviewed.conclusion, model.reviewed.sign_off.reader) == (draft, "Test Reader")


def test_no_repeated_key_signs(reader):
    become(reader, "Test Reader")
    check_all(reader)
    reader.press("Ctrl+Return")
    dialog = reader.dialog
    (sign,) = (each for each in dialog.buttons.buttons() if each.text() == "Sign off")
    for widget in (dialog.conclusion, dialog.reader, sign):
        widget.setFocus()
        for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            for modifier in (Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier):
                for kind in (QEvent.Type.KeyRelease, QEvent.Type.KeyPress) * 2:
                    QApplication.sendEvent(widget, QKeyEvent(kind, key, modifier, autorep=True))
        # X11 now and then passes a repeat as a new press.
        unmarked = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.ControlModifier)
        QApplication.sendEvent(widget, unmarked)
    reader.settle()
    assert (reader.dialog, reader.review.model.reviewed.sign_off) == (dialog, None)


def test_a_stale_conclusion_takes_a_new_look(reader):
    model = reader.review.model
    become(reader, "Test Reader")
    check_all(reader)
    reader.press("Ctrl+Return", "Ctrl+A")
    reader.type("Two episodes")
    reader.press("Esc")
    model.apply(*model.findings.queue[0].reject)
    reader.settle()
    reader.press("Ctrl+Return", "Esc", "Ctrl+Return", "Ctrl+Return")
    assert reader.dialog.stale.isVisible()
    assert (model.reviewed.conclusion_stale, model.reviewed.sign_off) == (True, None)
    reader.push("&Draft again")
    assert not reader.dialog.stale.isVisible()
    reader.dialog.conclusion.undo()
    assert reader.dialog.stale.isVisible()
    reader.press("Ctrl+Return", "Space", "Ctrl+Return")
    assert (model.reviewed.conclusion, model.reviewed.conclusion_stale) == ("Two episodes", False)
    assert model.reviewed.sign_off


def test_the_worklist_follows_a_study_from_untouched_to_signed(user, holter):
    def listed():
        return rows_of(user.window.worklist)[0][1].split("\n")

    user.open(holter.parent)
    user.press("Ctrl+Down")
    assert listed()[0] == "untouched"
    user.press("R")
    assert listed()[0] == "in review"
    user.press("Ctrl+Shift+U", "Ctrl+Return")
    user.push("Mark ready to sign")
    assert user.window.commands["ready"].isChecked()
    user.press("Ctrl+W", "Ctrl+Shift+W")
    user.open(holter.parent)
    assert listed() == ["ready to sign", "URGENT"]
    user.press("Ctrl+Down")
    assert user.review.model.reviewed.conclusion
    user.sign()
    assert listed()[0] == "signed off" and listed()[1] != "URGENT"
