"""Flags, diary entries, faults and the reference beat are drawn in their places, with room enough."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from isoline.panes.plots.difference import DifferencePane
from isoline.panes.plots.ecg_strip import MM_PX
from isoline.widgets.theme import LIGHT
from stcore.pipeline import Pipeline
from stcore.results.edit_values import AddEvent, ChooseReferenceBeat
from stcore.simulate import Scenario, write_holter
from tests.support.plots import (
    GUTTER_PX,
    beats_in_strip_s,
    clock_ruler,
    extent,
    find,
    ink,
    left_ruler,
    passes,
    sample_times_s,
    words_on,
)
from tests.support.window import at, copied


@pytest.fixture
def paused(user, tmp_path):
    """A user with a pause of 10 s in hand."""
    scenario = Scenario(duration_s=420, lead_names=("V5", "II"), pauses=((200, 209.5),), wander_uv=300)
    user.open(write_holter(scenario, tmp_path)[0])
    return user


def test_a_pause_is_shown_whole_and_the_chosen_paper_comes_back_after_it(paused):
    strip, (flag,) = paused.page.strip_card.pane, paused.analysis.rhythm_flags
    time, height_px = clock_ruler(strip), strip.height()
    assert GUTTER_PX + 20 < time.px(flag.onset_s) < time.px(flag.end_s) < strip.width() - 30
    assert time.px_per_unit == pytest.approx(12.5 * MM_PX, rel=0.01)
    assert paused.page.strip_card.speed.currentText() == "12.5 mm/s"
    assert extent(ink(strip, LIGHT.warning)[29]) == pytest.approx(
        time.px([flag.onset_s, flag.end_s]), abs=1.5
    )
    waves = paused.review.close_up.strip
    is_inside = np.abs(sample_times_s(waves) - (flag.onset_s + flag.end_s) / 2) < 4
    assert np.abs(np.diff(waves.signal_uv[:, is_inside])).max() < 70, "a step could pass for a P wave"
    paused.press("Home")
    assert clock_ruler(strip).px_per_unit == pytest.approx(25 * MM_PX, rel=0.01)
    assert 180 < strip.paper.height() < strip.height() < height_px
    paused.press("Down", "F")
    assert paused.review.cursor.check.flag
    assert clock_ruler(strip).px_per_unit == pytest.approx(50 * MM_PX, rel=0.01)


def test_a_flag_stands_on_the_heart_rate_at_its_time_and_rate_until_it_is_rejected(paused):
    pane, (flag,) = paused.page.trends.heart_rate, paused.analysis.rhythm_flags
    time, x = clock_ruler(paused.page.trends.axis), paused.page.trends.axis.time.px(flag.end_s - 2)
    assert passes(ink(pane, LIGHT.warning), x, left_ruler(pane).px(flag.hr_bpm))
    paused.press("Home")
    paused.click(pane, QPoint(round(time.px(flag.onset_s)) + 2, 6))
    assert paused.review.cursor.check.flag == flag
    paused.press("R")
    assert not ink(pane, LIGHT.warning).any()
    assert not ink(paused.page.trends.overview, LIGHT.warning).any()


def test_the_mouse_relabels_deletes_and_adds_a_beat_on_the_strip(reader):
    strip, count = reader.page.strip_card.pane, len(reader.analysis.beats)
    beat_s = beats_in_strip_s(reader.review)[3]

    def choose_at_letter(name):
        QTest.mouseClick(strip.viewport(), Qt.MouseButton.LeftButton, pos=at(strip, beat_s, 8))
        menu = QApplication.activePopupWidget()
        reader.click(menu, menu.actionGeometry(reader.window.commands[name]).center())

    choose_at_letter("label_ventricular")
    assert find(strip, "(V)").x == pytest.approx(strip.time.px(beat_s), abs=1.5)
    choose_at_letter("delete_beat")
    assert len(reader.analysis.beats) == count - 1
    reader.double_click(strip, at(strip, beat_s))
    assert beats_in_strip_s(reader.review)[3] == pytest.approx(beat_s, abs=0.03)
    reader.double_click(strip, at(strip, beat_s + 0.05))
    assert len(reader.analysis.beats) == count


def test_only_a_symptom_stands_out_in_the_diary_and_a_span_has_its_bar(reader):
    axis = reader.page.trends.axis
    reader.review.model.apply(AddEvent(1200, "Stairs", kind="activity", end_s=1600), AddEvent(2400, "Pain"))
    reader.press("0", "Home")
    time = clock_ruler(axis)
    assert extent(ink(axis, LIGHT.muted, least=0.9)[14]) == pytest.approx(time.px([1200, 1600]), abs=1.5)
    assert extent(ink(axis, LIGHT.warning).any(axis=0))[0] + 4 == pytest.approx(time.px(2400), abs=1.5)
    reader.click(axis, at(axis, 1500, 8))
    assert reader.review.cursor.diary_event.text == "Stairs"


def test_the_spans_of_chosen_reference_beats_show_on_the_reference(reader):
    pane = reader.page.trends.reference
    reader.review.model.apply(ChooseReferenceBeat(300, 0, 2400), ChooseReferenceBeat(1400, 1200, 2600))
    reader.press("0")
    time = clock_ruler(reader.page.trends.axis)
    assert extent(ink(pane, LIGHT.manual, least=0.9)[1]) == pytest.approx(time.px([0, 2600]), abs=1.5)
    assert find(pane, "Reference beat of 09:05:00").right < time.px(1200)
    assert time.px(1200) < find(pane, "Reference beat of 09:23:20").x


@pytest.mark.parametrize(("point", "by_ms"), [("j", 80), ("irp", -90)])
def test_a_dragged_point_invents_no_deviation_on_a_quiet_beat(reader, point, by_ms):
    pane = reader.page.beat_card.pane
    reader.go_to("09:05:00")
    before, end = pane.markers(), reader.marker(point, by_ms=by_ms)
    reader.hold(pane, reader.marker(point), end)
    dragged = pane.markers()
    assert abs(dragged.level_uv[0] - before.level_uv[0]) > 40
    assert abs(dragged.deviation_uv[0]) < 20
    assert f"Δ {reader.review.words.level(dragged.deviation_uv[0])}" in "".join(words_on(pane))
    reader.let_go(pane, end)
    assert pane.markers().deviation_uv == pytest.approx(dragged.deviation_uv, abs=5)


def test_the_evidence_draws_the_peak_less_its_reference_beat(reader):
    pane, episode = reader.page.findChild(DifferencePane), reader.review.cursor.episode
    reader.window.resize(1600, 1000)
    reader.press("Ctrl+Right", "Ctrl+Right")
    y = left_ruler(pane).px(episode.extremum_uv)
    assert episode.extremum_uv < -200
    assert passes(ink(pane, LIGHT.lead(episode.lead)), find(pane, "ST").x, y, within_px=6)


def test_the_next_finding_is_read_in_advance(reader):
    close_up, upcoming = reader.review.close_up, reader.review.queue.upcoming
    reader.wait(lambda: close_up._ahead)
    reader.hit("N")
    QApplication.sendPostedEvents(close_up)
    assert close_up.beat.time_s == pytest.approx(upcoming.time_s, abs=2)


@pytest.mark.parametrize(
    ("name", "pane", "text"),
    [
        ("dropouts_held.edf", "strip", "Signal lost"),
        ("reversed_after_shower.edf", "level", "Polarity reversed: ECG"),
    ],
)
def test_a_fault_is_named_where_it_lies(user, data_dir, tmp_path, name, pane, text):
    user.open(tmp_path / shutil.copy(data_dir / "inputs" / name, tmp_path))
    pane = user.page.strip_card.pane if pane == "strip" else user.page.trends.level
    time_s = pane.time.value(find(pane, text).x)
    faults = (each for each in user.analysis.faults if text.lower().startswith(each.reason))
    assert any(each.start_s < time_s < each.end_s for each in faults)


def test_flutter_stays_on_the_paper(user, data_dir, tmp_path):
    user.open(copied(data_dir / "mitdb" / "207.hea", tmp_path))
    user.go_to("0:26:20")
    pane, signal_uv = user.page.strip_card.pane, user.review.close_up.strip.signal_uv
    layout = pane.arrange()
    zeros_px = [[line.top()] for line in pane.baselines(layout).values()]
    y = zeros_px - signal_uv / 1000 * layout.gain_mm_per_mv * MM_PX
    assert pane.paper.top() <= y.min() < y.max() <= pane.paper.bottom()


def test_a_tall_qrs_does_not_cost_the_st_segment_its_gain(user, data_dir, tmp_path):
    user.open(copied(data_dir / "nsrdb" / "16265.hea", tmp_path))
    pane = user.page.beat_card.pane
    markers = pane.markers()
    assert np.ptp(markers.comparison.wave_uv[0]) > 3000
    for panel in pane.arrange().panels:
        assert panel.uv.px(0) - panel.uv.px(130) >= 6
        reading = panel.ms.px(markers.st_ms), panel.uv.px(markers.level_uv[panel.lead])
        assert passes(ink(pane, LIGHT.lead(panel.lead)), *reading, within_px=5)


def test_a_positional_change_is_outlined_and_not_filled(user, holter, monkeypatch):
    def run(*arguments, run=Pipeline.run):
        analysis = run(*arguments)
        return replace(analysis, episodes=(), automatic_episodes=(), positional_changes=analysis.episodes)

    monkeypatch.setattr(Pipeline, "run", run)
    user.open(holter)
    lanes, change = user.page.trends.lanes, user.analysis.positional_changes[0]
    user.view.set_range(500, 1400)
    user.view.set_cursor(1300)
    user.settle()
    time, row = clock_ruler(user.page.trends.axis), int(find(lanes, "V5").y)
    dots = np.add(extent(ink(lanes, LIGHT.muted, least=0.9)[row - 7, GUTTER_PX:-100]), GUTTER_PX)
    assert dots == pytest.approx(time.px([change.onset_s, change.end_s]), abs=3)
    assert "positional, not counted" in words_on(lanes)
    assert not ink(lanes, LIGHT.lead(0), least=0.9)[:, GUTTER_PX:].any()
    user.click(lanes, at(lanes, change.extremum_s, row))
    assert change in user.review.cursor.check.episodes
