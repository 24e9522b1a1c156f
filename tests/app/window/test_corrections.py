"""Exclusions, the reference, shifts and verdicts, by mouse and by key."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from stcore.results import Kind, ShiftKind, Status
from stcore.results.edit_values import AddEpisode
from tests.support.plots import words_on
from tests.support.window import LEFT, at, rows_of


def row_at(time_s):
    return round(time_s / 2)


def test_exclude_and_restore_a_beat(reader):
    reader.go_to("09:03")
    while not reader.analysis.weight[reader.review.close_up.beat.beat].all():
        reader.press("Right")
    beat, before = reader.review.close_up.beat.beat, reader.analysis.weight
    reader.press("X")
    assert np.flatnonzero((reader.analysis.weight != before).any(axis=1)).tolist() == [beat]
    assert "(N)" in words_on(reader.page.strip_card.pane)
    reader.press("Shift+X")
    np.testing.assert_array_equal(reader.analysis.weight, before)


def test_exclude_and_restore_a_span(reader):
    before, pane = reader.analysis.episodes, reader.page.trends.deviation
    reader.drag(pane, at(pane, 650), at(pane, 1150))
    reader.press("Alt+X")
    assert np.isnan(reader.analysis.trends.level_uv[row_at(900)]).tolist() == [True, False]
    reader.press("X")
    assert np.isnan(reader.analysis.trends.level_uv[row_at(900)]).all()
    assert "gone" in reader.status
    np.testing.assert_allclose(reader.review.marks.excluded((0, 1)), [(650, 1150)], atol=6)
    reader.press("Shift+X")
    assert reader.analysis.episodes == before
    assert not len(reader.review.marks.excluded((0,)))


def test_exclude_and_restore_a_lead(reader):
    before = reader.analysis.episodes
    reader.press("L", "Ctrl+X")
    assert reader.analysis.summary.leads[1].analysed_s == 0
    assert {episode.lead for episode in reader.analysis.episodes} == {0}
    reader.press("I")
    assert reader.status.startswith("The IRP is not placed")
    reader.press("Ctrl+Shift+X")
    assert reader.analysis.episodes == before


def test_pin_drag_and_delete_a_reference_point_by_mouse(reader):
    pane, automatic_uv = reader.page.trends.reference, reader.analysis.reference_uv
    reader.double_click(pane, at(pane, 400, pane.value.px(60)))
    (pin,) = reader.review.marks.reference_pins
    assert (pin.lead, pin.time_s, pin.level_uv) == pytest.approx((0, 400, 60), abs=6)
    assert reader.analysis.reference_uv[row_at(pin.time_s), 0] == pytest.approx(pin.level_uv)

    reader.drag(pane, at(pane, pin.time_s, pane.value.px(pin.level_uv)), at(pane, 1400, pane.value.px(-20)))
    (pin,) = reader.review.marks.reference_pins
    assert (pin.time_s, pin.level_uv) == pytest.approx((1400, -20), abs=6)

    reader.click(pane, at(pane, pin.time_s, pane.value.px(pin.level_uv)))
    reader.press("Shift+P")
    np.testing.assert_array_equal(reader.analysis.reference_uv, automatic_uv)


def test_pin_move_and_reset_the_reference_by_key(reader):
    reader.press("P")
    assert reader.review.cursor.value_of(reader.analysis.deviation_uv)[0] == pytest.approx(0, abs=0.01)
    reader.press("Ctrl+Right", "Alt+P")
    assert [pin.time_s for pin in reader.review.marks.reference_pins] == [reader.view.cursor_s]
    reader.press("Alt+Shift+P")
    assert reader.review.marks.reference_pins == ()


def test_add_move_and_delete_shifts(reader):
    pane, automatic = reader.page.trends.reference, reader.analysis.shifts

    def manual():
        return [(shift.time_s, shift.kind) for shift in reader.analysis.shifts if shift.is_manual]

    reader.go_to("09:05")
    reader.press("T")
    assert manual() == [(reader.view.cursor_s, ShiftKind.AXIS)]
    reader.drag(pane, at(pane, 300), at(pane, 1400))
    assert manual() == [(pytest.approx(1400, abs=6), ShiftKind.AXIS)]
    reader.go_to("09:25")
    reader.press("Alt+T")
    assert manual() == [(reader.view.cursor_s, ShiftKind.AXIS)]
    reader.press("Shift+T")
    assert manual() == []
    reader.press("Ctrl+T")
    assert manual() == [(reader.view.cursor_s, ShiftKind.CONDUCTION)]
    reader.press("H", "Shift+T")
    assert len(reader.analysis.shifts) == len(automatic)
    reader.press("Alt+Shift+T")
    assert reader.analysis.shifts == automatic


def test_verdicts(reader):
    automatic = reader.review.cursor.episode
    reader.press("C", "Up")
    assert reader.review.cursor.episode.status == Status.CONFIRMED
    reader.press("K")
    assert reader.review.cursor.episode.kind != automatic.kind
    reader.press("M")
    reader.type("chest pain in the diary")
    reader.press("Return")
    assert reader.review.cursor.episode.comment == "chest pain in the diary"
    reader.push("Reject episode  (R)")
    reader.click_row(reader.page.lists.queue, 0)
    assert reader.review.cursor.episode.status == Status.REJECTED
    assert rows_of(reader.page.lists.queue)[0][::2][:2] == ["✗", "Rejected depression in V5, II"]
    reader.press("Backspace")
    assert reader.review.cursor.episode == automatic


def test_resize_an_episode_by_mouse_and_by_key(reader):
    lanes, episode = reader.page.trends.lanes, reader.review.cursor.episode
    reader.drag(lanes, at(lanes, episode.end_s, 10), at(lanes, 1300, 10))
    assert (reader.review.cursor.episode.onset_s, reader.review.cursor.episode.end_s) == pytest.approx(
        (episode.onset_s, 1300), abs=6
    )
    reader.go_to("09:10")
    reader.press(",")
    reader.go_to("09:16")
    reader.press(".")
    resized = reader.analysis.episodes[0]
    assert (resized.onset_s, resized.end_s, resized.is_manual) == (
        pytest.approx(600, abs=1),
        pytest.approx(960, abs=1),
        True,
    )


def test_add_an_episode_in_the_lane_that_is_dragged(reader):
    lanes = reader.page.trends.lanes
    reader.drag(lanes, at(lanes, 2200, 27), at(lanes, 2400, 27))
    reader.press("A")
    added = reader.review.cursor.episode
    assert (added.lead, added.status, added.kind) == (1, Status.ADDED, Kind.ISCHEMIC)
    assert (added.onset_s, added.end_s) == pytest.approx((2200, 2400), abs=6)


def test_an_edit_that_makes_no_sense_is_refused_in_words(reader):
    lanes = reader.page.trends.lanes
    reader.drag(lanes, at(lanes, 3160, 27), at(lanes, 3240, 27))
    reader.press("A")
    assert reader.status.startswith("Not changed: nothing is measured in II")
    assert (reader.analysis.edits, reader.dialog) == ((), None)


def test_a_verdict_whose_episode_goes_is_not_dropped_silently(reader):
    reader.press("C")
    reader.select("09:10", "09:20")
    reader.press("X")
    assert "queue" in reader.status
    assert "no longer detected" in reader.review.model.checks[0].text


def test_the_edit_list_shows_what_stands_and_goes_to_it(reader):
    time_s = reader.view.cursor_s
    reader.press("P", "T", "Ctrl+Z", "F8", "F8")
    edits = reader.page.lists.edits
    undo, shift, pin = (edits.cells_of(row)[2] for row in range(3))
    assert undo.text.startswith("Undone: Axis shift added")
    assert (shift.is_struck, pin.is_struck) == (True, False)
    reader.click(reader.page.trends.level, QPoint(400, 20))
    reader.click_row(edits, 2)
    assert reader.view.cursor_s == time_s


def test_a_beat_is_chosen_as_the_reference_for_an_episode_or_the_whole_recording(reader):
    episode = reader.review.cursor.check
    reader.go_to("09:05")
    reader.press("Ctrl+U")
    assert reader.dialog.list.currentItem().text().startswith("The last episode in hand")
    reader.press("Return", "Ctrl+U", "End", "Return")
    for_episode, for_all = reader.analysis.edits
    assert for_episode.time_s == for_all.time_s == pytest.approx(300, abs=2)
    assert 300 < for_episode.start_s < episode.start_s < episode.end_s < for_episode.end_s < 1500
    assert (for_all.start_s, for_all.end_s) == (0, 3600)


def test_single_beats_are_relabelled_deleted_and_added_by_key(reader):
    reader.go_to("09:03")
    beats = reader.analysis.beats
    beat = beats.time_s.searchsorted(reader.view.cursor_s)
    reader.press("Alt+W")
    assert np.flatnonzero(reader.analysis.beats.label != beats.label).tolist() == [beat]
    assert reader.analysis.beats.label[beat] == "V"
    reader.press("Alt+B")
    assert reader.status.startswith("There is a beat here")
    reader.press("Alt+Shift+B", "Left")
    assert len(reader.analysis.beats) == len(beats) - 1
    reader.press(*["Alt+Right"] * round(10 * (beats.time_s[beat] - reader.view.cursor_s)), "Alt+B")
    np.testing.assert_allclose(reader.analysis.beats.time_s, beats.time_s, atol=0.02)
    reader.press("S", "Right", "Right", "Right", "Alt+U")
    assert reader.analysis.beats.label[beat + 1 : beat + 3].tolist() == ["S", "S"]


def test_one_signal_says_that_edits_have_settled_even_when_they_are_refused(reader):
    model, edits_then = reader.review.model, []
    model.settled.connect(lambda: edits_then.append(len(model.analysis.edits)))
    reader.hit("J", "J", "J")
    reader.settle()
    model.apply(AddEpisode(1, 3160, 3240))
    reader.settle()
    assert edits_then == [3, 3]


def test_a_beat_is_deleted_added_and_relabelled_by_mouse(reader):
    reader.go_to("09:03")
    strip, beats = reader.page.strip_card.pane, reader.analysis.beats
    beat = beats.time_s.searchsorted(reader.view.cursor_s) + 1
    reader.click(strip, at(strip, beats.time_s[beat]))
    reader.pick("beat", "Delete the beat")
    assert beats.time_s[beat] not in reader.analysis.beats.time_s
    reader.double_click(strip, at(strip, beats.time_s[beat]))
    np.testing.assert_allclose(reader.analysis.beats.time_s, beats.time_s, atol=0.02)
    QTest.mouseClick(strip.viewport(), LEFT, pos=at(strip, beats.time_s[beat], strip.paper.top() - 6))
    menu = reader.window.commands.menus["beat"]
    assert menu.isVisible()
    reader.click(menu, menu.actionGeometry(reader.window.commands["label_ventricular"]).center())
    assert reader.analysis.beats.label[beat] == "V"
