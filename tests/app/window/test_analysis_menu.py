"""Methods, protocols, settings, comparisons and the import step."""

import shutil

import numpy as np
import pytest
import wfdb
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from stcore.recording.formats import open_recording


def test_a_change_of_criterion_or_method_keeps_the_edits(reader):
    reader.press("C")
    before = reader.analysis
    reader.pick("protocol", "A: 75 µV, 30 s")
    assert reader.analysis.settings.protocol == "A"
    assert reader.analysis.deviation_uv is before.deviation_uv
    reader.press("Ctrl+2")
    assert "Research method: Smrdel 2011" in reader.texts()
    assert (reader.analysis.settings.method, reader.analysis.edits) == ("smrdel", before.edits)
    assert reader.window.commands["method_smrdel"].isChecked()


@pytest.mark.parametrize("keys", ["Ctrl+2", "Ctrl+3", "Ctrl+4"])
def test_with_each_method_the_reading_in_a_drag_is_the_one_after_it(reader, keys):
    reader.press(keys)
    pane, end = reader.page.beat_card.pane, reader.marker("j", by_ms=30)
    reader.hold(pane, reader.marker("j"), end)
    live = pane.markers()
    reader.let_go(pane, end)
    assert reader.analysis.edits
    assert pane.markers().level_uv == pytest.approx(live.level_uv, abs=0.5)


def test_settings_have_limits_and_a_reset(reader):
    before = reader.analysis
    reader.press("Ctrl+,")
    box = reader.dialog.boxes["reading.under_100_bpm_ms"]
    assert (box.minimum(), box.value(), box.maximum()) == (40, 80, 120)
    box.setFocus()
    box.selectAll()
    reader.type("60")
    reader.push("Apply")
    assert reader.analysis.settings.parameters == (("reading.under_100_bpm_ms", 60),)
    assert reader.analysis.automatic_points is before.automatic_points
    assert reader.analysis.levels is not before.levels
    reader.press("Ctrl+,")
    reader.push("Reset all")
    reader.push("Apply")
    assert reader.analysis.settings == before.settings


def test_beats_can_come_from_an_annotation_file(reader, holter):
    samples = reader.analysis.beats.sample[:2000]
    wfdb.wrann(holter.stem, "atr", samples, ["N"] * len(samples), write_dir=str(holter.parent))
    reader.press("Ctrl+,")
    assert reader.dialog.beats.count() == 2
    reader.dialog.beats.setFocus()
    reader.press("Down")
    reader.push("Apply")
    assert (reader.analysis.settings.beats, len(reader.analysis.beats)) == ("atr", 2000)


def test_the_histogram_has_three_moments(reader):
    reader.press("F4")
    rows = [[cell.text() for cell in cells] for cells in reader.dialog.rows.values()]
    assert [(row[0], row[-1]) for row in rows] == [
        (name, "negative") for name in ("First", "Second", "Third")
    ]
    reader.dialog.corrected.setFocus()
    reader.press("Space")
    assert reader.dialog.rows[1][2].text() != rows[0][2]


def test_a_second_method_is_laid_over_the_panes_and_changes_nothing(reader):
    before, picture = reader.analysis, reader.page.trends.deviation.grab().toImage()
    reader.press("Alt+2")
    assert reader.review.comparison.overlay.deviation_uv.shape == before.deviation_uv.shape
    assert reader.review.comparison.overlay.episodes
    assert reader.page.trends.deviation.grab().toImage() != picture
    assert reader.analysis is before
    reader.press("Alt+2", "Alt+0")
    assert reader.review.comparison.overlay is None
    assert "no ST annotations" in reader.status


def test_the_experts_episodes_on_a_real_recording(user, data_dir, tmp_path):
    for each in (data_dir / "edb").glob("e1304x.*"):
        shutil.copyfile(each, tmp_path / each.name)
    user.open(tmp_path / "e1304x.hea")
    user.press("Alt+0")
    assert sorted(episode.lead for episode in user.review.comparison.overlay.episodes) == [0, 1]
    assert user.window.commands["overlay_experts"].isChecked()


def test_the_import_step_appears_only_for_a_question_and_only_once(user, holter, tmp_path):
    with open_recording(holter) as recording:
        samples_mv = recording.read(0, 15_000).T / 1000
    path, asked = tmp_path / "no_rate.csv", []
    np.savetxt(path, samples_mv, "%.3f", ",", header="V5 (mV),II (mV)", comments="")

    def answer():
        if user.dialog:
            timer.stop()
            asked.append(user.dialog)
            QTest.keyClicks(user.dialog.rate, "250")
            QTest.keyClick(user.dialog.rate, Qt.Key.Key_Return)

    timer = QTimer(interval=20)
    timer.timeout.connect(answer)
    timer.start()
    user.window.workspace.open(path)
    user.wait(lambda: user.review)
    user.settle()
    user.press("Ctrl+W")
    user.open(path)
    assert (len(asked), user.review.info.duration_s) == (1, 60)


def test_the_files_warnings_are_shown(user, holter):
    with holter.with_suffix(".dat").open("r+b") as file:
        file.truncate(file.seek(0, 2) // 2)
    user.open(holter)
    user.press("F2")
    assert user.review.info.warnings[0] in user.dialog.text
    assert "warning" in user.texts()


def test_the_last_of_several_quick_choices_holds(reader):
    def choose_again():
        reader.review.model.analysis_changed.disconnect(choose_again)
        reader.hit("Ctrl+8")

    # The third choice comes when the first has arrived and the second is still on its way.
    reader.review.model.analysis_changed.connect(choose_again)
    reader.hit("Ctrl+2", "Ctrl+7")
    reader.settle()
    assert (reader.analysis.settings.method, reader.analysis.settings.protocol) == ("smrdel", "B")
