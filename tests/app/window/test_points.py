"""Correcting J and the IRP."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from isoline.review.scope import Reach
from tests.support.plots import words_on
from tests.support.window import at, rows_of


def moved_ms(user, lead=None):
    """Return how far each beat's J, or its IRP in a lead, is from the automatic one."""
    points, automatic = user.analysis.points, user.analysis.automatic_points
    moved = points.j_ms - automatic.j_ms if lead is None else (points.irp_ms - automatic.irp_ms)[:, lead]
    return np.nan_to_num(moved)


def moved_times_s(user, lead=None):
    return user.analysis.beats.time_s[moved_ms(user, lead) != 0]


def test_dragging_j_reruns_only_what_follows_and_can_be_undone(reader):
    pane, before = reader.page.beat_card.pane, reader.analysis
    episode, table = reader.review.cursor.episode, rows_of(reader.page.lists.queue)
    level_uv, picture = pane.markers().level_uv[0], reader.page.trends.deviation.grab().toImage()
    start, end = reader.marker("j"), reader.marker("j", by_ms=100)

    reader.hold(pane, start, end)
    live_uv = pane.markers().level_uv[0]
    assert live_uv > level_uv + 50
    assert reader.analysis is before

    reader.let_go(pane, end)
    after, peak = reader.analysis, round(episode.extremum_s / 2)
    assert pane.markers().level_uv[0] == pytest.approx(live_uv, abs=0.5)
    assert after.trends.level_uv[peak, 0] > before.trends.level_uv[peak, 0] + 50
    assert abs(after.deviation_uv[peak, 0] - before.deviation_uv[peak, 0]) > 20
    assert after.episodes != before.episodes
    assert rows_of(reader.page.lists.queue) != table
    assert reader.page.trends.deviation.grab().toImage() != picture
    for stage in ("beats", "weight", "automatic_points", "outlines"):
        assert getattr(after, stage) is getattr(before, stage)
    assert len(reader.review.model.reviewed.steps) == 1
    assert reader.status.startswith(f"J +{after.edits[0].by_ms:g} ms on {len(moved_times_s(reader))} beats: ")
    assert reader.review.close_up.beat.is_manual("j", 0)

    reader.press("Ctrl+Z")
    assert reader.analysis.episodes == before.episodes
    np.testing.assert_array_equal(reader.analysis.deviation_uv, before.deviation_uv)
    assert pane.markers().level_uv[0] == level_uv

    reader.press("Ctrl+Shift+Z")
    assert reader.analysis.episodes == after.episodes


def test_escape_abandons_a_drag(reader):
    pane = reader.page.beat_card.pane
    j_ms, end = pane.markers().j_ms, reader.marker("j", by_ms=40)
    reader.hold(pane, reader.marker("j"), end)
    reader.press("Esc")
    reader.let_go(pane, end)
    assert (pane.markers().j_ms, reader.analysis.edits) == (j_ms, ())


def test_a_drag_stops_short_of_the_qrs(reader):
    pane, beat = reader.page.beat_card.pane, reader.review.close_up.beat
    slope = np.abs(np.gradient(beat.comparison.wave_uv[0]))
    steep_ms = beat.time_ms[slope > 0.25 * slope.max()]
    reader.drag(pane, reader.marker("j"), reader.marker("irp", by_ms=-40))
    assert steep_ms[-1] < pane.markers().j_ms < beat.markers().j_ms
    reader.drag(pane, reader.marker("irp"), reader.marker("j", by_ms=40))
    assert beat.markers().irp_ms[0] <= pane.markers().irp_ms[0] < steep_ms[0]


def test_a_drag_off_the_pane_is_cancelled(reader):
    pane = reader.page.beat_card.pane
    j_ms, start, inside = pane.markers().j_ms, reader.marker("j"), reader.marker("j", by_ms=40)
    for outside in (QPoint(-30, start.y()), QPoint(inside.x(), pane.height() + 20)):
        reader.hold(pane, start, inside)
        assert pane.markers().j_ms > j_ms + 30
        QTest.mouseMove(pane.viewport(), outside)
        assert "Let go here to cancel" in words_on(pane)
        reader.let_go(pane, outside)
        assert (pane.markers().j_ms, reader.analysis.edits) == (j_ms, ())


def test_the_automatic_scope_is_the_selection_or_the_episode_or_the_minutes_around(reader):
    episode, line = reader.review.cursor.episode, reader.page.beat_card.scope_line
    assert line.text().startswith("Episode: ")
    reader.press("J")
    np.testing.assert_allclose(moved_times_s(reader)[[0, -1]], (episode.onset_s, episode.end_s), atol=3)

    reader.press("Ctrl+Z")
    reader.drag(
        reader.page.trends.level, at(reader.page.trends.level, 200), at(reader.page.trends.level, 400)
    )
    assert line.text().startswith("Selection: ")
    reader.press("Shift+J")
    assert moved_ms(reader).min() == pytest.approx(-4)
    np.testing.assert_allclose(moved_times_s(reader)[[0, -1]], (200, 400), atol=6)

    reader.press("Ctrl+Z")
    reader.click(reader.page.trends.level, at(reader.page.trends.level, 2300))
    assert line.text().startswith("Nearby: ")
    reader.press("J")
    np.testing.assert_allclose(moved_times_s(reader)[[0, -1]], (2150, 2450), atol=6)


def test_nudges_and_the_reset_keep_to_the_span_although_the_episode_changes(reader):
    episode = reader.review.cursor.episode
    reader.hit(*["J"] * 20)
    reader.settle()
    assert reader.review.cursor.episode != episode
    reader.press("J")
    assert set(moved_ms(reader).round()) == {0, 84}
    reader.press("Alt+J")
    assert not moved_ms(reader).any()
    assert reader.review.cursor.episode == episode


def test_chosen_scopes(reader):
    reader.press("2", "J")
    assert moved_times_s(reader) == pytest.approx([reader.review.close_up.beat.time_s])
    reader.choose(reader.page.beat_card.reach, Reach.RECORDING)
    reader.press("J")
    assert (moved_ms(reader) > 0)[np.isfinite(reader.analysis.levels.st_uv[:, 0])].all()
    reader.press("3", "J")
    assert len(reader.analysis.edits) == 2
    assert reader.status.startswith("Select a span first")


def test_the_irp_moves_in_the_lead_that_is_dragged_or_in_all(reader):
    pane = reader.page.beat_card.pane
    reader.drag(pane, reader.marker("irp", lead=1), reader.marker("irp", lead=1, by_ms=-30))
    assert not moved_ms(reader, 0).any()
    assert moved_ms(reader, 1).min() == pytest.approx(-30, abs=4)
    reader.press("7", "Alt+I", "Shift+I")
    assert [moved_ms(reader, lead).min() for lead in (0, 1)] == pytest.approx([-4, -4])


def test_pinned_points_are_interpolated(reader):
    reader.press("6")
    reader.go_to("09:02")
    reader.press("Ctrl+J")
    first = reader.review.close_up.beat.beat
    reader.go_to("09:06")
    last = reader.review.close_up.beat.beat
    reader.hit("J", "J", "J", "J", "J")
    reader.settle()
    j_ms = reader.analysis.points.j_ms
    assert moved_ms(reader)[[first, last]] == pytest.approx([0, 20], abs=0.01)
    beats = reader.analysis.beats
    between = first + np.flatnonzero(beats.is_normal[first:last])
    line_ms = np.interp(beats.time_s[between], beats.time_s[[first, last]], j_ms[[first, last]])
    np.testing.assert_allclose(j_ms[between], line_ms, atol=0.01)
    assert len(reader.review.marks.point_pins_s) == 2


def test_a_drag_gives_no_reading_in_a_lead_whose_level_was_refused(reader):
    beat, levels = reader.review.close_up.beat, reader.analysis.levels
    refused = replace(levels, st_uv=levels.st_uv * (1, np.nan))
    markers = replace(beat, analysis=replace(beat.analysis, levels=refused)).markers("j", 10)
    for values in (markers.level_uv, markers.deviation_uv, markers.slope_uv_per_s):
        assert np.isnan(values).tolist() == [False, True]
