"""One event, one verdict; and a shift's verdict, which is its own."""

from stcore.edits.checks import NEAR_MISS
from stcore.results import Status
from stcore.simulate import Scenario, StChange, write_holter
from tests.support.window import rows_of

CONFIRMED, REJECTED, AUTOMATIC = Status.CONFIRMED, Status.REJECTED, Status.AUTOMATIC


def statuses(user):
    return [episode.status for episode in user.analysis.episodes]


def column(user, index):
    return [row[index] for row in rows_of(user.page.episodes)]


def test_an_event_in_two_leads_is_one_row_and_one_key_judges_it(reader):
    assert column(reader, 2) == ["V5, II", "V5"]
    assert column(reader, 5)[0] == "likely ischemic"
    assert reader.page.evidence.heading.text() == "Likely ischemic depression in V5, II"
    reader.press("C")
    assert statuses(reader) == [CONFIRMED, CONFIRMED, AUTOMATIC]
    assert column(reader, 5)[0] == "✓ ischemic"
    assert reader.page.header.findings.text().startswith("1 ischemic episode and 1 likely ischemic")
    reader.press("Ctrl+Z")
    assert statuses(reader) == [AUTOMATIC] * 3


def test_down_and_up_go_from_event_to_event_with_the_highlight(reader):
    reader.press("Home")
    for row, group in enumerate(reader.review.model.findings.groups):
        reader.press("Down")
        assert (reader.review.cursor.episode, reader.page.episodes.currentIndex().row()) == (group.main, row)
    reader.press("Down")
    assert reader.status == "There is no later episode."
    reader.press("Up")
    assert reader.page.episodes.currentIndex().row() == 0


def test_a_lead_is_overruled_by_key_and_stays_so_when_the_event_is_confirmed(reader):
    reader.press("Return")
    assert column(reader, 2) == ["V5, II", "V5", "II", "V5"]
    reader.press("L", "Alt+R", "C")
    assert statuses(reader) == [CONFIRMED, REJECTED, AUTOMATIC]
    assert "V5 confirmed, II rejected" in reader.texts()
    reader.press("Return", "Down", "L", "Alt+R")
    assert reader.status.startswith("II has no episode here")
    assert len(column(reader, 2)) == 2


def test_a_lead_is_overruled_by_mouse(reader):
    table = reader.page.episodes
    reader.click_row(table, 0, column=0)
    reader.click_row(table, 2)
    reader.push("Reject lead")
    assert statuses(reader) == [AUTOMATIC, REJECTED, AUTOMATIC]
    assert table.currentIndex().row() == 2
    reader.click_row(table, 0)
    reader.push("Reject")
    assert statuses(reader) == [REJECTED, REJECTED, AUTOMATIC]


def test_the_list_takes_the_arrow_keys_when_it_has_the_focus(reader):
    reader.page.episodes.setFocus()
    reader.press("Return", "Down", "Down", "C")
    assert statuses(reader) == [AUTOMATIC, CONFIRMED, AUTOMATIC]


def test_the_evidence_has_each_direction_and_the_ventricular_beats_of_the_whole_event(user, tmp_path):
    change = StChange(300, 700, (-300, 200))
    scenario = Scenario(
        duration_s=1200, lead_names=("V5", "II"), st_changes=(change,), ventricular_per_hour=200
    )
    user.open(write_holter(scenario, tmp_path)[0])
    beats, group = user.analysis.beats, user.review.cursor.group
    count = sum((beats.label == "V") & (beats.time_s >= group.onset_s) & (beats.time_s < group.end_s))
    facts = dict(user.page.evidence.facts.facts)
    assert user.page.evidence.heading.text().endswith("depression in V5; elevation in II")
    assert count > 0
    assert facts["Confidence"] == column(user, 6)[0] == "high"
    assert facts["Ventricular"].startswith(f"{count} beat")


def test_h_then_r_rejects_the_shift_and_not_the_episode_under_it(reader):
    reader.press("T", "Home", "H")
    assert reader.page.evidence.heading.text().startswith("Axis shift at 09:1")
    assert reader.review.cursor.episode
    reader.press("R")
    assert reader.analysis.shifts[0].status == REJECTED
    assert REJECTED not in statuses(reader)
    assert reader.page.evidence.heading.text().endswith(", rejected")
    reader.press("Esc", "R")
    assert statuses(reader)[0] == REJECTED


def test_one_key_turns_a_near_miss_into_an_episode(reader):
    reader.press("Ctrl+K")
    reader.dialog.criterion["depression_uv"].setValue(125)
    reader.push("OK")
    reader.press("Ctrl+6")
    miss = next(each for each in reader.review.model.checks if each.topic == NEAR_MISS)
    reader.press("F8")
    reader.click_row(reader.page.lists.checks, reader.review.model.checks.index(miss))
    assert reader.page.evidence.heading.text().startswith("Near miss in")
    reader.press("C")
    assert reader.review.cursor.episode.status == Status.ADDED
