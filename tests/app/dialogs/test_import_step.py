import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel

from isoline.dialogs.import_step import ImportDialog, ask_import_options
from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions
from tests.support.recording_files import ecg_steps, read_all, table_text, write_text, write_wfdb

STEPS = ecg_steps()


def shown(qtbot, path, **answers):
    dialog = ImportDialog(None, path, ImportOptions(**answers))
    qtbot.addWidget(dialog)
    dialog.show()
    qtbot.waitExposed(dialog)
    return dialog


def tick(qtbot, box):
    qtbot.mouseClick(box, Qt.MouseButton.LeftButton, pos=QPoint(6, box.height() // 2))


def test_rate_and_unit_by_keyboard(qtbot, tmp_path):
    path = write_text(tmp_path / "a.csv", table_text(STEPS, "V1,V2", None))
    dialog = shown(qtbot, path)
    assert dialog.channels.traces[0].swing() > 0
    qtbot.keyClicks(dialog.rate, "24")
    assert "outside the limits" in dialog.status.text()
    qtbot.keyClicks(dialog.rate, "9,5")
    assert "o unit" in dialog.status.text()
    qtbot.keyClick(dialog.unit, Qt.Key.Key_Down)
    assert "not plausible" in dialog.status.text()
    assert not dialog.open_button.isEnabled()
    qtbot.keyClick(dialog.unit, Qt.Key.Key_Down)
    assert dialog.status.text() == "Ready: 2 leads at 249.5 Hz, 12 s."
    assert dialog.channels.sizes[0].text().endswith("µV")
    with qtbot.waitSignal(dialog.accepted):
        qtbot.keyClick(dialog.rate, Qt.Key.Key_Return)
    assert dialog.options() == ImportOptions("mV", 249.5)


def test_choosing_leads_asks_nothing_else(qtbot, tmp_path):
    path = write_wfdb(tmp_path, ecg_steps(leads=3), names=["ECG", "ECG", "Resp"])
    dialog = shown(qtbot, path)
    assert [box.isChecked() for box in dialog.channels.boxes] == [True, True, False]
    assert not dialog.unit.isVisible()
    assert not dialog.rate.isVisible()
    assert dialog.options() == ImportOptions()
    for box in dialog.channels.boxes[:2]:
        tick(qtbot, box)
    assert not dialog.open_button.isEnabled()
    for box in dialog.channels.boxes[1:]:
        tick(qtbot, box)
    assert read_all(path, leads=dialog.options().leads)[1].lead_names == ("ECG (2)", "Resp")


def test_earlier_answers_are_kept(qtbot, tmp_path):
    path = write_wfdb(tmp_path, STEPS, gains=["1/NU"] * 2)
    assert shown(qtbot, path, unit="5uV", leads=("V2", "V1")).options() == ImportOptions(
        "5uV", None, ("V2", "V1")
    )


def test_preview_moves_through_the_recording(qtbot, tmp_path):
    dialog = shown(qtbot, write_wfdb(tmp_path, STEPS))
    qtbot.keyClick(dialog.position, Qt.Key.Key_End)
    np.testing.assert_allclose(dialog.channels.traces[1].values[:100], STEPS[1, 1500:1600] / 200, atol=1e-6)


def test_names_stay_text(qtbot, tmp_path):
    dialog = shown(qtbot, write_wfdb(tmp_path, STEPS, names=["<b>A&B", "<i>C"], gains=["200/NU"] * 2))
    marked = [label for label in dialog.findChildren(QLabel) if "<" in label.text()]
    assert {label.textFormat() for label in marked} == {Qt.TextFormat.PlainText}
    assert dialog.channels.boxes[0].text() == "<b>A&&B"


@pytest.mark.parametrize(("key", "answer"), [(Qt.Key.Key_Return, ImportOptions()), (Qt.Key.Key_Escape, None)])
def test_asking(qtbot, tmp_path, key, answer):
    path = write_wfdb(tmp_path, STEPS)
    QTimer.singleShot(0, lambda: qtbot.keyClick(QApplication.activeModalWidget(), key))
    assert ask_import_options(None, path, ImportOptions()) == answer


def test_unreadable_file_gets_no_dialog(qtbot, tmp_path):
    with pytest.raises(RecordingError, match="is empty"):
        ask_import_options(None, write_text(tmp_path / "a.edf", ""), ImportOptions())


def test_what_was_taken_from_where(qtbot, tmp_path):
    preamble = "Start: 2024-03-14 10:15:00\nSample rate: 250 Hz\nV1 (mV),V2 (mV)"
    dialog = shown(qtbot, write_text(tmp_path / "a.csv", table_text(STEPS, preamble, None)))
    assert {key: each.text() for key, each in dialog.findings.items()} == {
        "rate": "250 Hz, from line 2; heart rate about 75 bpm",
        "unit": "mV, from the column titles",
        "start": "10:15:00 on 2024-03-14, from line 1",
        "leads": "V1, V2, by name and signal",
    }


@pytest.mark.parametrize("stated_hz", [500, 1])
def test_overriding_a_wrong_header(qtbot, tmp_path, stated_hz):
    path = write_wfdb(tmp_path, STEPS, rate=stated_hz)
    dialog = shown(qtbot, path)
    tick(qtbot, dialog.override)
    qtbot.keyClicks(dialog.rate, "250")
    assert f"rate of {stated_hz} Hz was overridden" in dialog.status.text()
    assert dialog.findings["rate"].text().startswith("250 Hz, from your answer")
    assert dialog.options() == ImportOptions(rate_hz=250, override=True)
    tick(qtbot, dialog.override)
    assert (dialog.options().rate_hz, dialog.options().override) == (None, False)
    assert not dialog.rate.isVisible()


def test_an_implausible_guess_must_be_answered(qtbot, tmp_path):
    times = [str(row / 1000) for row in range(STEPS.shape[1])]
    dialog = shown(qtbot, write_text(tmp_path / "a.csv", table_text(STEPS, ",V1 (mV),V2 (mV)", times)))
    assert "not plausible" in dialog.status.text()
    assert not dialog.open_button.isEnabled()
    qtbot.keyClicks(dialog.rate, "250")
    assert dialog.open_button.isEnabled()
