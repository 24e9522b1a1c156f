"""One pass through the queue: what is in hand, where a verdict goes, and how many actions a day takes."""

import shutil
from pathlib import Path

import pytest

from isoline.demo import demo_recording
from isoline.panes.plots.difference import DifferencePane
from stcore.edits.checks import NEAR_MISS, POSITIONAL
from stcore.evaluate.carrier import Carrier
from stcore.results import Status
from stcore.results.edit_values import AddEvent
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.window import at, copied, rows_of

CONFIRMED, REJECTED, AUTOMATIC = Status.CONFIRMED, Status.REJECTED, Status.AUTOMATIC
SIGN, ONSET, FINDING, PEAK, LASTING = range(5)


def statuses(user):
    return [episode.status for episode in user.analysis.episodes]


def column(user, index):
    return [row[index] for row in rows_of(user.page.lists.queue)]


def row_in_hand(user):
    return user.page.lists.queue.currentIndex().row()


def arguments(user):
    return dict(user.page.evidence.arguments.facts)


def test_a_verdict_judges_all_leads_and_moves_on_and_undo_comes_back(reader):
    assert column(reader, FINDING) == [
        "Likely ischemic depression in V5, II",
        "Likely ischemic depression in V5",
        "Axis shift in V5",
    ]
    assert reader.page.header.progress.text() == "0 of 3 judged"
    reader.press("C")
    assert statuses(reader) == [CONFIRMED, CONFIRMED, AUTOMATIC]
    assert (column(reader, SIGN), row_in_hand(reader)) == (["✓", "", ""], 1)
    assert reader.page.header.progress.text() == "1 of 3 judged"
    assert reader.page.header.findings.text().startswith("1 ischemic episode and 1 likely ischemic")
    reader.press("Ctrl+Z")
    assert (statuses(reader), row_in_hand(reader)) == ([AUTOMATIC] * 3, 0)


def test_quick_keys_judge_each_finding_once_and_a_passed_one_comes_round_again(reader):
    reader.hit("N", "R", "C")
    reader.settle()
    assert (column(reader, SIGN), row_in_hand(reader)) == (["", "✗", "✓"], 0)
    reader.press("Home", "N")
    assert row_in_hand(reader) == 0
    reader.hit("C", "N")
    assert reader.status.startswith("No other finding waits")


def test_the_arrows_go_through_judged_rows_too_and_e_goes_by_time(reader):
    reader.press("C", "Up")
    assert row_in_hand(reader) == 0
    reader.press("Down", "Down", "Down")
    assert (row_in_hand(reader), reader.status) == (2, "This is the end of the queue.")
    reader.press("Home", "E", "E", "E")
    assert (row_in_hand(reader), reader.status) == (1, "There is no later episode.")


def test_a_lead_is_overruled_and_stays_so_when_the_event_is_confirmed(reader):
    reader.press("L", "Alt+R", "C", "Up")
    assert statuses(reader) == [CONFIRMED, REJECTED, AUTOMATIC]
    assert arguments(reader)["Leads"] == "V5 confirmed, II rejected"
    reader.press("Down", "L", "Alt+R")
    assert reader.status.startswith("II has no episode here")


def test_a_shift_in_hand_takes_the_verdict_and_a_click_gives_it_to_the_episode_under_it(reader):
    episode = reader.review.cursor.episode
    reader.press("T", "Home", "H")
    assert reader.page.evidence.heading.text().startswith("Axis shift")
    assert "Reject shift  (R)" in reader.texts()
    reader.press("R")
    assert reader.analysis.shifts[0].status == REJECTED
    assert REJECTED not in statuses(reader)
    reader.press("Home", "0", "H")
    lanes = reader.page.trends.lanes
    reader.click(lanes, at(lanes, episode.extremum_s + 40, 9))
    reader.press("R")
    assert statuses(reader)[0] == REJECTED


def test_one_key_turns_a_near_miss_into_an_episode(reader):
    reader.press("Ctrl+K")
    reader.dialog.criterion["depression_uv"].setValue(125)
    reader.push("OK")
    reader.press("Ctrl+6")
    queue = reader.review.model.findings.queue
    reader.click_row(reader.page.lists.queue, [each.topic for each in queue].index(NEAR_MISS))
    assert reader.page.evidence.heading.text() == "Near miss: depression in V5 · not counted"
    reader.push("Count as episode  (C)")
    assert statuses(reader)[-1] == Status.ADDED


def test_every_signed_figure_has_the_sign_of_the_ecg(user, tmp_path):
    changes = StChange(300, 700, (-300, 200)), StChange(1200, 1600, (0, 400))
    scenario = Scenario(
        duration_s=2000, lead_names=("V5", "II"), st_changes=changes, ventricular_per_hour=200
    )
    user.open(write_holter(scenario, tmp_path)[0])
    assert column(user, FINDING)[1].endswith("depression in V5; elevation in II")
    for row, (sign, size_uv) in enumerate((("+", 400), ("−", 300))):
        user.click_row(user.page.lists.queue, row)
        facts = user.page.evidence.facts.facts
        peak = column(user, PEAK)[row]
        assert (peak[0], int(peak[1:4])) == (sign, pytest.approx(size_uv, abs=25))
        assert facts[0][1].startswith(peak)
        assert dict(facts)["Lasting"].startswith(column(user, LASTING)[row])
        assert dict(facts)["T change"][0] == sign
        assert user.page.evidence.drawings[DifferencePane].isVisible()
    beats, group = user.analysis.beats, user.review.cursor.group
    count = sum((beats.label == "V") & (beats.time_s >= group.onset_s) & (beats.time_s < group.end_s))
    assert dict(facts)["Ventricular"].startswith(f"{count} beats")


def test_the_resting_st_level_has_the_sign_of_the_ecg(user, data_dir, tmp_path):
    """This patient's MLII is depressed at rest."""
    user.open(copied(data_dir / "mitdb" / "223.hea", tmp_path))
    user.press("Home", "Esc")
    assert arguments(user)["Resting ST level"].startswith("MLII −")


def test_flutter_comes_first_and_the_header_and_the_symptom_say_so(user, data_dir, tmp_path):
    user.open(copied(data_dir / "mitdb" / "207.hea", tmp_path))
    user.press("Ctrl+V")
    user.type("0:26:20 nearly fainted")
    user.press("Ctrl+Return")
    user.click_tab(user.page.lists, "Queue")
    user.click_row(user.page.lists.queue, 0)
    flag = user.review.cursor.check.flag
    assert flag.onset_s < 26 * 60 + 20 < flag.end_s
    assert flag.onset_s < user.view.cursor_s < flag.onset_s + 5
    assert user.view.strip_s[0] < flag.onset_s
    assert arguments(user)["Symptom"].endswith("nearly fainted")
    assert user.page.header.rhythm.text().startswith("⚠ No beats")
    user.press("R")
    assert user.review.model.findings.queue[0].flag.status == REJECTED
    assert any(check.symptoms for check in user.review.model.checks)


def test_the_header_shows_who_is_reviewing_and_the_state(reader):
    reader.press("Ctrl+Shift+V", "Ctrl+A")
    reader.type("A & B")
    reader.press("Return", "Ctrl+R", "Ctrl+Shift+U")
    assert reader.page.header.reviewer.text().startswith("A && B")
    assert "Urgent · Ready to sign" in reader.texts()
    assert reader.page.header.rhythm.text() == "· no rhythm flags"


def actions_to_sign(user, first_keys=()):
    """Judge all that is left one by one, and sign. Each key is an action, and so is typing the name."""
    keys = list(first_keys)
    user.press(*keys)
    while user.review.model.checks and len(keys) < 50:
        keys.append("R" if user.review.cursor.check.topic == NEAR_MISS else "C")
        user.press(keys[-1])
    user.press("Ctrl+Return")
    assert user.dialog.conclusion.toPlainText()
    user.press("Tab")
    user.type("Test Reader")
    user.press("Ctrl+Return")
    assert user.review.model.reviewed.sign_off.reader == "Test Reader"
    assert not user.review.model.checks
    return len(keys) + 4


def test_the_demo_is_signed_in_15_actions(user, tmp_path):
    user.open(copied(demo_recording(), tmp_path))
    assert user.review.cursor.check.flag.kind == "pause"
    assert actions_to_sign(user) <= 15


def test_a_day_of_many_episodes_is_signed_in_30_actions(user, data_dir, tmp_path, monkeypatch):
    carrier = Carrier(data_dir / "ltstdb-days" / "s20131.hea")
    monkeypatch.setattr("stcore.study.acquire.open_recording", lambda *_, **__: carrier)
    carrier.path = tmp_path / "s20131.hea"
    carrier.files = (carrier.path,)
    carrier.path.write_text("s20131")
    user.open(carrier.path)
    assert len(user.review.model.checks) > 30
    assert actions_to_sign(user, ("9", "Shift+Space", "C", "Shift+Space", "R")) <= 30
    assert {each.status for each in user.analysis.episodes} == {CONFIRMED}


def test_the_evidence_argues_both_ways_and_a_positional_change_is_one_key_from_an_episode(
    user, data_dir, tmp_path
):
    user.open(copied(data_dir / "mitdb" / "108.hea", tmp_path))
    change = next(check for check in user.review.model.checks if check.topic == POSITIONAL)
    user.click_row(user.page.lists.queue, user.review.model.findings.queue.index(change))
    assert "QRS changed" in arguments(user)["Against"]
    assert arguments(user)["For"] and str(arguments(user)).count("posture") == 1
    assert user.review.scope.text.startswith("Positional change: ")
    user.review.model.apply(AddEvent(change.time_s, "chest pain"))
    user.settle()
    assert "chest pain" in arguments(user)["Symptom"]
    count = user.analysis.summary.ischemic_count
    user.press("C")
    assert user.analysis.summary.ischemic_count == count + 1
    assert change.key not in [check.key for check in user.review.model.findings.queue]
    user.press("Ctrl+Z")
    assert user.review.cursor.check.key == change.key


def test_the_row_in_hand_is_painted_and_the_next_is_in_view(reader):
    table = reader.page.lists.queue
    reader.press("N")
    picture = table.viewport().grab().toImage()
    colours = [picture.pixelColor(2, table.rowViewportPosition(row) + 5).name() for row in range(3)]
    assert colours == [table.theme.surface, table.theme.highlight, table.theme.surface]


@pytest.mark.parametrize(
    ("name", "doubt"),
    [("flutter_as_depression.edf", "atrial waves"), ("strap_unstated_highpass.edf", "high-pass filter")],
)
def test_what_is_wrong_with_the_signal_speaks_against_an_episode(user, data_dir, tmp_path, name, doubt):
    user.open(Path(shutil.copy(data_dir / "inputs" / name, tmp_path)))
    check = user.review.cursor.check
    assert check.episode and doubt in arguments(user)["Against"]
    is_own = doubt in check.episode.evidence.doubts
    assert (doubt in column(user, FINDING)[0], doubt in check.text) == (is_own, is_own)
