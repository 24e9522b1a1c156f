"""On the shared time axis, a known value lands where the printed axes say."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from isoline.widgets.theme import LIGHT
from stcore.results import TREND_STEP_S
from stcore.results.edit_values import AddEvent, PinReference
from tests.support.plots import (
    GUTTER_PX,
    clock_ruler,
    extent,
    find,
    ink,
    left_ruler,
    passes,
    pixels_of,
    uprights,
    words_on,
)

# At rest, in the deep depression, and after the shift.
TIMES_S = 300, 960, 3000


def assert_follows(pane, series, colour, time, value):
    mask = ink(pane, colour)
    for time_s in TIMES_S:
        assert passes(mask, time.px(time_s), value.px(series[time_s // TREND_STEP_S])), (pane.title, time_s)


def test_each_trend_lies_where_its_axes_say(reader):
    reader.window.resize(1366, 1100)
    reader.press("F6")
    page, analysis = reader.page, reader.analysis
    for range_s in ((0, 3600), (200, 3300)):
        reader.view.set_range(*range_s)
        reader.settle()
        time = clock_ruler(page.trends.axis)
        assert_follows(
            page.trends.heart_rate,
            analysis.trends.hr_bpm,
            LIGHT.muted,
            time,
            left_ruler(page.trends.heart_rate),
        )
        for pane, series, scale in (
            (page.trends.level, analysis.trends.level_uv, 1),
            (page.trends.slope, analysis.trends.slope_uv_per_s, 1000),
            (page.trends.reference, analysis.reference_uv, 1),
            (page.trends.deviation, analysis.deviation_uv, 1),
        ):
            assert_follows(pane, series[:, 0], LIGHT.lead(0), time, left_ruler(pane, scale))
    reader.press("U")
    assert_follows(
        page.trends.level,
        analysis.trends.level_uv[:, 0],
        LIGHT.lead(0),
        time,
        left_ruler(page.trends.level, 100),
    )


def test_the_thresholds_are_the_protocols(reader):
    pane = reader.page.trends.deviation
    reader.view.set_range(100, 500)
    reader.settle()
    value = left_ruler(pane)
    rows = uprights(ink(pane, LIGHT.faint, least=0.8)[:, GUTTER_PX:].T, share=0.25)
    rows = rows[np.abs(rows - value.px(0)) > 2]
    np.testing.assert_allclose(rows, value.px([100, 50, -50, -100]), atol=1.5)


def test_the_cursor_and_the_selection_stand_at_their_times(reader):
    page = reader.page
    reader.view.set_cursor(2200)
    reader.view.select((2100, 2400))
    reader.settle()
    time = clock_ruler(page.trends.axis)
    for pane in (
        page.trends.heart_rate,
        page.trends.level,
        page.trends.reference,
        page.trends.deviation,
        page.trends.lanes,
    ):
        assert uprights(ink(pane, LIGHT.text, least=0.9), 0.8) == pytest.approx([time.px(2200)], abs=1.5)
    selected = pixels_of(page.trends.heart_rate)
    reader.press("Esc")
    is_shaded = (selected != pixels_of(page.trends.heart_rate)).any(axis=2)[2]
    assert extent(is_shaded) == pytest.approx(time.px([2100, 2400]), abs=1.5)
    level = find(page.trends.level, reader.review.words.number(reader.analysis.trends.level_uv[1100, 1]))
    assert level.y == find(page.trends.level, "II").y


def test_episodes_and_unreadable_spans_lie_at_their_times_in_their_lanes(reader):
    lanes, time = reader.page.trends.lanes, clock_ruler(reader.page.trends.axis)
    (episode,) = (each for each in reader.analysis.episodes if each.lead == 1)
    row = int(find(lanes, "II").y) + 5
    bar = np.add(extent(ink(lanes, LIGHT.lead(1), least=0.9)[row, GUTTER_PX:]), GUTTER_PX)
    assert bar == pytest.approx(time.px([episode.onset_s, episode.end_s]), abs=1.5)
    after = int(time.px(2900))
    hatched = np.add(extent(ink(lanes, LIGHT.faint)[row - 8 : row, after:].any(axis=0)), after)
    assert hatched == pytest.approx(time.px(reader.review.marks.unreadable((1,))[0]), abs=2)


def test_a_shift_and_a_pin_stand_where_the_axes_say(reader):
    pane = reader.page.trends.reference
    reader.review.model.apply(PinReference(0, 1500, 80))
    reader.settle()
    time, value = clock_ruler(reader.page.trends.axis), left_ruler(pane)
    (shift,) = reader.analysis.shifts
    assert uprights(ink(pane, LIGHT.muted, least=0.9), 0.5) == pytest.approx([time.px(shift.time_s)], abs=1.5)
    ring = np.argwhere(ink(pane, LIGHT.manual)) + 0.5
    middle = (ring.min(axis=0) + ring.max(axis=0)) / 2
    assert middle == pytest.approx((value.px(80), time.px(1500)), abs=1.5)


def test_the_overview_keeps_its_own_scale_and_frames_the_range_in_view(reader):
    overview = reader.page.trends.overview
    reader.view.set_range(2200, 3000)
    reader.settle()
    time, episode = clock_ruler(overview), reader.analysis.episodes[0]
    frame = uprights(ink(overview, LIGHT.accent, least=0.9), 0.35)
    assert frame[[0, -1]] == pytest.approx(time.px([2200, 3000]), abs=1.5)
    bars = ink(overview, LIGHT.muted, least=0.95)
    bars[:, : GUTTER_PX + 30] = bars[:, int(time.px(1400)) :] = False
    rows = uprights(bars.T, 0.05).astype(int)
    assert extent(bars[rows[0]]) == pytest.approx(time.px([episode.onset_s, episode.end_s]), abs=2)
    top, bottom = extent(ink(overview, LIGHT.accent, least=0.9)[:, int(frame[0])])
    assert rows[0] >= (top + bottom) / 2 - 2, "a depression points down"


def test_the_beat_map_puts_j_and_the_depression_where_its_axes_say(reader):
    reader.window.resize(1366, 1300)
    reader.press("F7")
    pane, points = reader.page.trends.beat_map, reader.analysis.points
    time, ms = clock_ruler(reader.page.trends.axis), left_ruler(pane)
    j_ms = np.nanmedian(points.j_ms)
    assert passes(ink(pane, LIGHT.text), time.px(300), ms.px(j_ms))
    red, _, blue = pixels_of(pane)[int(ms.px(j_ms + 60))].T
    assert blue[int(time.px(960))] - red[int(time.px(960))] > 40
    assert abs(blue[int(time.px(300))] - red[int(time.px(300))]) < 30


def test_a_rejected_shift_is_faint_and_crossed_out(reader):
    pane, (shift,) = reader.page.trends.reference, reader.analysis.shifts
    reader.press("H", "R", "Home")
    x = clock_ruler(reader.page.trends.axis).px(shift.time_s)
    assert not len(uprights(ink(pane, LIGHT.muted, least=0.9), 0.3))
    assert uprights(ink(pane, LIGHT.faint, least=0.9), 0.2) == pytest.approx([x], abs=1.5)
    assert np.mean(extent(ink(pane, LIGHT.manual)[:10].any(axis=0))) == pytest.approx(x, abs=1.5)


def test_a_diary_event_stands_at_its_time_and_hides_its_words_with_the_identifiers(reader):
    axis, strip = reader.page.trends.axis, reader.page.strip_card.pane
    reader.review.model.apply(AddEvent(2200, "Chest pain"))
    reader.settle()
    x = clock_ruler(axis).px(2200)
    assert extent(ink(axis, LIGHT.warning).any(axis=0))[0] + 4 == pytest.approx(x, abs=1.5)
    reader.click(axis, QPoint(round(x) + 3, 8))
    assert reader.review.cursor.diary_event.text == "Chest pain"
    assert "Chest pain" in set(words_on(axis)) & set(words_on(strip))
    reader.press("Ctrl+Shift+H")
    assert "Chest pain" not in words_on(axis) + words_on(strip)
