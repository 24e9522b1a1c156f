"""The cursor, the time range, the strip and the display options."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from isoline.panes.plots.ecg_strip import MM_PX
from stcore.simulate import TWELVE_LEADS, LooseLead, Scenario, StChange, write_holter
from tests.support.plots import beats_in_strip_s
from tests.support.window import at


def test_steps_by_beat_and_page(reader):
    beats_s = reader.analysis.beats.time_s
    beat = beats_s.searchsorted(reader.view.cursor_s)
    reader.press("Right", "Right", "Left")
    assert reader.view.cursor_s == beats_s[beat + 1]
    end_s = reader.view.strip_s[1]
    reader.press("PgDown")
    assert reader.review.close_up.strip.start_s == pytest.approx(end_s, abs=1)
    reader.press("Home")
    assert reader.view.cursor_s < 2


def test_a_click_anywhere_goes_there(reader):
    page = reader.page
    panes = (
        page.trends.overview,
        page.trends.heart_rate,
        page.trends.level,
        page.trends.reference,
        page.trends.deviation,
        page.trends.lanes,
        page.trends.axis,
    )
    for number, pane in enumerate(panes):
        reader.click(pane, at(pane, 100 + 60 * number))
        assert reader.view.cursor_s == pytest.approx(100 + 60 * number, abs=4)
        assert reader.review.close_up.beat.time_s == pytest.approx(reader.view.cursor_s, abs=3)
    beat_s = beats_in_strip_s(reader.review)[2]
    reader.click(page.strip_card.pane, at(page.strip_card.pane, beat_s))
    assert reader.view.cursor_s == beat_s


def test_the_strips_for_the_report_can_be_found_again(reader):
    time_s = reader.view.cursor_s
    reader.press("Ctrl+B", "Return", "Home", "O")
    assert reader.view.cursor_s == time_s
    reader.press("Ctrl+Shift+B")
    assert reader.review.model.reviewed.strips == ()


def test_zoom_and_pan(reader):
    level, overview, axis = reader.page.trends.level, reader.page.trends.overview, reader.page.trends.axis
    point = at(level, 2000)
    reader.wheel(level, point, 4)
    length_s = reader.view.length_s
    assert length_s < 1800
    assert level.time.value(point.x()) == pytest.approx(2000, abs=3)
    middle_s = sum(reader.view.range_s) / 2
    reader.drag(overview, at(overview, middle_s), at(overview, middle_s - 600))
    assert (sum(reader.view.range_s) / 2, reader.view.length_s) == pytest.approx(
        (middle_s - 600, length_s), abs=4
    )
    start_s = reader.view.range_s[0]
    reader.drag(axis, at(axis, start_s + 300), at(axis, start_s + 200))
    assert reader.view.range_s[0] == pytest.approx(start_s + 100, abs=3)
    reader.wheel(level, point, -1, Qt.KeyboardModifier.ShiftModifier)
    assert reader.view.range_s[0] > start_s + 150
    reader.press(*["+"] * 9)
    assert reader.view.length_s == pytest.approx(10)
    reader.press("0")
    assert reader.view.range_s == (0, 3600)


def test_play_runs_until_it_is_stopped(reader):
    start_s = reader.view.cursor_s
    reader.press("Space")
    reader.wait(lambda: reader.view.cursor_s > start_s + 1)
    reader.press("Space")
    assert not reader.review.navigation.is_playing


def test_calipers_read_the_paper_at_any_speed_and_gain(reader):
    strip, card = reader.page.strip_card.pane, reader.page.strip_card
    corner = QPoint(300, 100)
    across = corner + QPoint(25 * MM_PX, -10 * MM_PX)
    reader.choose(card.gain, 10.0)
    reader.press("D")
    reader.drag(strip, corner, across)
    assert strip.caliper_text == "1000 ms (60 bpm), +1000 µV"
    reader.press("F", "G")
    reader.drag(strip, corner, across)
    assert strip.caliper_text == "500 ms (120 bpm), +500 µV"
    reader.press("U")
    assert strip.caliper_text.endswith("+5.00 mm")
    assert reader.view.selection is None


def test_the_average_beat_keeps_the_proportions_of_its_paper(reader):
    layout = reader.page.beat_card.pane.arrange()
    for panel in layout.panels:
        assert panel.ms.px(1000) - panel.ms.px(0) == pytest.approx(layout.speed_mm_per_s * layout.mm_px)
        assert panel.uv.px(0) - panel.uv.px(1000) == pytest.approx(layout.gain_mm_per_mv * layout.mm_px)


def test_the_reference_beat_the_single_beats_and_the_optional_panes(reader):
    beat, episode = reader.review.close_up.beat, reader.review.cursor.episode
    assert beat.has_reference(episode.lead)
    assert not beat.singles_uv
    assert not reader.page.trends.slope.isVisible()
    reader.press("B", "F6", "F7")
    beat, beat_map = reader.review.close_up.beat, reader.page.trends.beat_map.beat_map.result
    assert len(beat.singles_uv[0]) == beat.counts[0] > 10
    assert reader.page.trends.slope.isVisible()
    st_uv = beat_map.waves_uv[:, beat_map.time_ms.searchsorted(np.nanmedian(beat_map.j_ms) + 60)]
    assert episode.onset_s < np.nanargmin(st_uv) / len(st_uv) * 3600 < episode.end_s


def test_choices_and_layout_are_remembered(new_user, holter):
    first = new_user()
    first.open(holter)
    light = first.page.trends.level.grab().toImage().pixelColor(2, 2)
    handle = first.page.lists.parent().handle(1)
    first.drag(handle, QPoint(50, 1), QPoint(50, 41))
    height = first.page.beat_card.height()
    first.press("F9", "F6")
    first.quit()
    second = new_user()
    second.window.resize(1366, 768)
    second.click(second.window.welcome.recent_buttons[0])
    assert second.page.trends.slope.isVisible()
    assert second.page.beat_card.height() == height
    assert second.page.trends.level.grab().toImage().pixelColor(2, 2).lightness() < 60 < light.lightness()
    second.press("Ctrl+0")
    assert second.page.beat_card.height() < height


def test_of_twelve_leads_the_three_most_deviated_come_first(user, tmp_path):
    sizes_uv = (0, -300, 0, 0, -150, 0, 0, 350, 0, 0, -250, 0)
    scenario = Scenario(duration_s=1200, lead_names=TWELVE_LEADS, st_changes=(StChange(500, 800, sizes_uv),))
    user.open(write_holter(scenario, tmp_path)[0])
    assert user.view.leads == (1, 7, 10)
    user.press("Shift+L", "Shift+L", "Shift+L")
    assert user.view.lead == 4
    assert len(user.view.leads) == 3
    user.press("Ctrl+L", "F6", "F7")
    assert len(user.page.beat_card.pane.arrange().panels) == 12
    assert user.window.minimumSizeHint().height() <= 768


@pytest.mark.parametrize(
    "scenario",
    [Scenario(duration_s=10), Scenario(duration_s=600, lead_names=("II",), loose_leads=(LooseLead(0, 600),))],
    ids=["ten seconds", "nothing readable"],
)
def test_too_little_to_analyse_never_reads_as_no_episodes(user, tmp_path, scenario):
    user.open(write_holter(scenario, tmp_path)[0])
    assert user.page.notice.isVisible()
    assert "could not be assessed" in user.page.lists.queue.empty_text
    assert "Episodes not assessable" in user.texts()
    assert "no ischemic" not in user.texts().lower()
    user.press(
        *[
            "Right",
            "End",
            "PgUp",
            "Down",
            "N",
            "H",
            "+",
            "Z",
            "J",
            "Ctrl+J",
            "I",
            "P",
            "Alt+P",
            "T",
            "X",
            ",",
            "Alt+2",
            "B",
            "F6",
            "F7",
            "F4",
            "Esc",
            "Ctrl+Z",
        ]
    )
    assert user.dialog is None


def test_unreadable_spans_are_marked_in_their_lead(reader):
    np.testing.assert_allclose(reader.review.marks.unreadable((1,)), [(3100, 3300)], atol=30)
    assert not len(reader.review.marks.unreadable((0, 1)))
    reader.go_to("09:53:20")
    assert np.isnan(reader.page.beat_card.pane.markers().level_uv).tolist() == [False, True]


@pytest.mark.parametrize("height_px", [768, 940])
def test_the_automatic_gain_keeps_the_leads_of_the_strip_apart(reader, height_px):
    reader.window.resize(1366, height_px)
    reader.settle()
    pane, extent_uv = reader.page.strip_card.pane, reader.review.close_up.extent_uv
    zeros_px = np.array([round(line.top()) for line in pane.baselines(pane.arrange()).values()])
    tops_and_bottoms_px = (
        zeros_px[:, None] - extent_uv[:, ::-1] / 1000 * pane.arrange().gain_mm_per_mv * MM_PX
    )
    assert np.diff([pane.paper.top(), *tops_and_bottoms_px.ravel(), pane.paper.bottom()]).min() >= -1
    reader.click(pane, QPoint(20, zeros_px[1]))
    assert reader.view.lead == 1
