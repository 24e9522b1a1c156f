"""With identifiers hidden, a marker that is planted in every field is found nowhere."""

import re
import shutil
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox, QTabBar, QWidget

import stcore
from isoline.window.pictures import save_picture
from stcore.results.edit_values import ChangeEvent
from stcore.simulate import Scenario, StChange, write_holter

MARKER = re.compile("zqx|2031|1947", re.IGNORECASE)
TEXTS = (
    "text",
    "plainText",
    "title",
    "toolTip",
    "statusTip",
    "accessibleName",
    "windowTitle",
    "placeholderText",
)
FILE_CHOOSERS = "open", "open_folder", "export", "save_picture"
ROLES = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.AccessibleTextRole


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    changes = StChange(200, 400, (-260, -190)), StChange(600, 800, (-240,))
    scenario = Scenario("Zqxfile", duration_s=1000, lead_names=("V5", "II"), st_changes=changes)
    header, _ = write_holter(scenario, folder)
    header.write_text(header.read_text().replace("V5", "V5Zqxname").replace(" II", " II Zqxfirst"))
    with stcore.Study.create(header.with_suffix(".isoline"), header) as study:
        free = dict.fromkeys(("sex", "notes", "referrer", "indication", "medication"), "Zqxfield")
        study.set_patient(name="Zqxfirst Zqxname-Other", identifier="Zqx-17", birth_date="1947-03-02", **free)
        study.set_start("2031-05-04 09:00")
        for time_s in range(10, 1000, 30):
            study.add_event(time_s, f"Zqxdiary {time_s}", kind="symptom" if time_s > 900 else "activity")
        study.judge(study.episodes[0], "confirmed", comment="Zqxcomment")
        study.exclude(250, 300, lead=0)
        study.set_strips({300: "Zqxcaption"})
        study.set_conclusion("Zqxconclusion")
        study.sign_off("The reader")
        study.reopen("Zqxreason")
    for number in range(30):
        (folder / f"Zqxbad{number}.edf").write_bytes(b"0       Zqxpatient")
    return folder


@pytest.fixture
def folder(planted, tmp_path):
    return shutil.copytree(planted, tmp_path / "Zqxfolder")


def texts_of(widget):
    yield from (str(each.property(name)) for each in (widget, *widget.actions()) for name in TEXTS)
    if isinstance(widget, QTabBar):
        yield from (widget.tabText(index) + widget.tabToolTip(index) for index in range(widget.count()))
    if isinstance(widget, QAbstractItemView | QComboBox) and (model := widget.model()):
        for column in range(1 if isinstance(widget, QComboBox) or not widget.inherits("QTableView") else 9):
            yield str(model.headerData(column, Qt.Orientation.Horizontal))
            for row in range(model.rowCount()):
                yield from (str(model.index(row, column).data(role)) for role in ROLES)


def found(user, picture):
    """Return each text with a marker: of any widget, in view or not, and of a picture of what is in front."""
    window = user.window
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    texts = [
        f"{type(each).__name__}: {text}"
        for each in (window, *window.findChildren(QWidget))
        for text in texts_of(each)
    ]
    texts += [action.text() + action.toolTip() for action in window.findChildren(QAction)]
    save_picture([user.dialog or window], picture)
    texts += ElementTree.parse(picture).getroot().itertext()
    return {text for text in texts if MARKER.search(text)}


def visit_lists(user):
    """Bring each finding, list and view to the front in turn."""
    for _ in user.review.model.findings.queue:
        user.press("Down")
        yield
    for tabs in user.window.findChildren(QTabBar):
        for index in reversed(range(tabs.count())):
            tabs.setCurrentIndex(index)
            user.settle()
            for table in user.window.findChildren(QAbstractItemView):
                table.scrollToBottom()
            yield


def visit_everything(user):
    yield from visit_lists(user)
    for name, action in user.window.commands.items():
        if action.text().endswith("…") and name not in FILE_CHOOSERS:
            action.trigger()
            user.settle()
            yield
            while user.dialog:
                user.press("Esc")


@pytest.mark.parametrize("is_hidden_first", [True, False])
def test_no_widget_tooltip_or_picture_has_a_marker(user, folder, tmp_path, is_hidden_first):
    picture = tmp_path / "picture.svg"
    if is_hidden_first:
        user.press("Ctrl+Shift+H")
    user.open(folder)
    user.open(folder / "Zqxfile.hea")
    user.wait(lambda: not user.window.workspace.worklist.is_busy)
    if not is_hidden_first:
        user.press("Ctrl+F")
        user.type("zqx")
        user.page.setFocus()
        seen = " ".join(text for _ in visit_lists(user) for text in found(user, picture))
        assert all(f"Zqx{what}" in seen for what in ("file", "name", "diary", "bad", "folder", "reason"))
        user.press("Ctrl+Shift+H")
    assert found(user, picture) == set()
    for _ in visit_everything(user):
        assert found(user, picture) == set()
    user.press("Shift+X")
    assert found(user, picture) == set()
    user.open(folder / "Zqxbad1.edf")
    assert found(user, picture) == set()
    user.push("&Show the cause")
    assert "Zqxbad1" in user.dialog.text


def test_an_editor_asks_first_and_works_on_the_true_values(user, folder):
    user.open(folder / "Zqxfile.hea")
    model = user.review.model
    user.press("Ctrl+Shift+H", "Ctrl+I", "Return")
    assert user.dialog is None
    user.press("Ctrl+I")
    user.push("&Show them")
    assert user.dialog.lines["identifier"].text() == "Zqx-17"
    user.dialog.lines["age"].setText("84")
    user.press("Return")
    assert (model.identified.patient.identifier, model.identified.patient.age) == ("Zqx-17", "84")
    assert model.reviewed.patient.age == ""
    symptom = model.info.events[-1]
    model.apply(ChangeEvent(symptom.time_s, symptom.text, symptom.time_s, symptom.text, kind="note"))
    user.settle()
    user.press("Ctrl+Shift+H")
    assert (model.info.events[-1].text, model.info.events[-1].kind) == ("Zqxdiary 970", "note")
    assert user.window.windowTitle().startswith("Zqxfile")
