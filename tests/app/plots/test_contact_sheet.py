"""The contact sheet: what a card shows, and how several are picked and judged."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from isoline.widgets.theme import LIGHT
from stcore.edits.checks import NEAR_MISS
from stcore.results import Status
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.plots import extent, ink, words_on
from tests.support.window import LEFT, copied

SIZES_UV = -300, 250, -200, -250, -200, -250, -85


@pytest.fixture(scope="module")
def busy_hour(tmp_path_factory):
    changes = tuple(StChange(400 + 600 * k, 620 + 600 * k, (size,)) for k, size in enumerate(SIZES_UV))
    scenario = Scenario(duration_s=4800, lead_names=("V5",), st_changes=changes, pauses=((200, 204),))
    return write_holter(scenario, tmp_path_factory.mktemp("busy"))[0]


@pytest.fixture
def sheet(user, busy_hour, tmp_path):
    user.open(copied(busy_hour, tmp_path))
    user.press("9")
    return user.page.views.front.pane


def card(sheet, row):
    return sheet.visualRect(sheet.model().index(row))


def click(user, sheet, row, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.mouseClick(sheet.viewport(), LEFT, modifier, card(sheet, row).center())
    user.settle()


def picked(user, sheet):
    return [sheet.checks.index(check) for check in user.review.queue.picked]


def statuses(user):
    return [episode.status for episode in user.analysis.episodes]


def test_a_card_shows_the_peak_beat_on_the_right_side_of_its_reference_beat(user, sheet):
    assert [check.topic == NEAR_MISS for check in sheet.checks] == [False] * 6 + [True]
    peak, grey = (ink(sheet.viewport(), colour, least=0.6) for colour in (LIGHT.lead(0), LIGHT.faint))
    rises_px = []
    for row in (0, 1, 2):
        rect = card(sheet, row)
        # The beat's panel, 120 ms after the fiducial point. The dotted zero lies by the grey beat.
        rows, x = (
            slice(rect.top() + 26, rect.top() + int(0.7 * rect.height())),
            rect.left() + int(0.48 * rect.width()),
        )
        rises_px.append(np.mean(extent(grey[rows, x])) - np.mean(extent(peak[rows, x])))
        assert user.review.words.level(sheet.checks[row].episode.extremum_uv) in words_on(sheet)
    assert rises_px[0] < -10
    assert rises_px == pytest.approx(np.multiply(SIZES_UV[:3], rises_px[0] / SIZES_UV[0]), abs=3)


def test_cards_picked_by_mouse_are_judged_in_one_undo_step(user, sheet):
    click(user, sheet, 1)
    click(user, sheet, 2, Qt.KeyboardModifier.ShiftModifier)
    click(user, sheet, 4, Qt.KeyboardModifier.ControlModifier)
    assert picked(user, sheet) == [1, 2, 4]
    assert user.review.cursor.check == sheet.checks[4]
    user.press("R")
    assert [row for row, status in enumerate(statuses(user)) if status == Status.REJECTED] == [1, 2, 4]
    assert picked(user, sheet) == [5], "the next open card"
    user.press("Ctrl+Z")
    assert set(statuses(user)) == {Status.AUTOMATIC}


def test_the_keys_pick_a_range_a_section_or_all_and_leave_verdicts_alone(user, sheet):
    user.press("Right", "Shift+Right", "R")
    user.press("Ctrl+A")
    assert picked(user, sheet) == [0, 3, 4, 5, 6]
    user.press("Shift+Space")
    assert picked(user, sheet) == [0, 3, 4, 5]
    user.press("C")
    assert statuses(user) == [Status.CONFIRMED, *[Status.REJECTED] * 2, *[Status.CONFIRMED] * 3]
    assert picked(user, sheet) == [6]
    user.press("R")
    assert user.review.cursor.check.flag, "with no card left, the queue goes on"
    assert user.page.trends.isVisible()


def test_leaving_the_sheet_drops_the_picks_and_keeps_the_card_in_hand(user, sheet):
    user.push("Near misses  1")
    (near_miss,) = user.review.queue.picked
    user.press("Return")
    assert user.page.trends.isVisible()
    assert (user.review.queue.picked, user.review.cursor.check) == ((), near_miss)


def test_cards_out_of_view_are_filled_in_the_background(user, busy_hour, tmp_path, qtbot):
    user.window.resize(800, 450)
    user.open(copied(busy_hour, tmp_path))
    user.press("9")
    sheet = user.page.views.front.pane
    assert card(sheet, 6).top() > sheet.height()
    qtbot.waitUntil(lambda: all(map(sheet.beat_of, sheet.checks)), timeout=30_000)
    assert all(sheet.beat_of(check).has_reference(0) for check in sheet.checks)
