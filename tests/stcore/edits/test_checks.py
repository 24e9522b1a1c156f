from dataclasses import replace

import numpy as np
import pytest

from stcore.edits.checks import find_checks, find_queue
from stcore.edits.verdicts import judge
from stcore.recording.base import DiaryEvent
from stcore.results import Episode, Shift, ShiftKind, Status, Trends
from stcore.results.edit_values import AddEpisode, Exclude, JudgeFlag, MovePoint, PinReference
from stcore.results.faults import Fault
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.study.open_study import OpenStudy
from tests.support.studies import write_brief_recording


@pytest.fixture
def quiet(study):
    """An analysis with nothing to check, whose arrays a test may write in."""
    analysis = study.analysis
    flat = np.zeros_like(analysis.deviation_uv)
    j_ms = np.full(len(analysis.beats), 40, np.float32)
    points = replace(analysis.points, j_ms=j_ms, j_sd_ms=j_ms * 0 + 2)
    trends = Trends(analysis.trends.hr_bpm, flat + 0, flat + 5, flat + 0)
    empty = dict.fromkeys(("episodes", "automatic_episodes", "shifts"), ())
    empty |= dict.fromkeys(("positional_changes", "rhythm_flags", "faults"), ())
    return replace(
        analysis,
        near_misses=None,
        deviation_uv=flat,
        points=points,
        automatic_points=points,
        trends=trends,
        **empty,
    )


def with_episode(analysis, size_uv, **changes):
    analysis.deviation_uv[100:150, 1] = size_uv
    return replace(analysis, episodes=(Episode(1, 200, 250, 300, size_uv, **changes),))


def topics(analysis):
    return [check.topic for check in find_checks(analysis)]


def with_diary(analysis, *events):
    return replace(analysis, info=replace(analysis.info, events=events))


def test_an_episode_is_open_until_it_is_judged_and_then_keeps_its_place(quiet):
    assert find_queue(quiet) == ()
    (check,) = find_checks(with_episode(quiet, -250))
    assert (check.time_s, check.lead) == (250, 1)
    assert "depression" in check.text
    assert "−250 µV, 1 min 40 s" in check.text
    assert (check.confirm[0].status, check.reject[0].status) == ("confirmed", "rejected")
    rejected = with_episode(quiet, -250, status=Status.REJECTED)
    assert find_checks(rejected) == ()
    assert find_queue(rejected)[0].score == check.score


def test_the_most_dangerous_come_first(quiet):
    quiet.deviation_uv[500:530, 0] = 60
    quiet.trends.sd_uv[500:530, 0] = 60
    flags = RhythmFlag(FlagKind.SLOW, 10, 40, 38), RhythmFlag(FlagKind.PAUSE, 50, 53)
    analysis = replace(
        with_diary(with_episode(quiet, -250), DiaryEvent(1150, "dizzy"), DiaryEvent(1100, "ran", "activity")),
        rhythm_flags=(*flags, RhythmFlag(FlagKind.NO_BEATS, 60, 157)),
        positional_changes=(Episode(0, 400, 420, 460, 150),),
        near_misses=(Episode(0, 500, 520, 560, -90, confidence=0.4),),
        shifts=(Shift(600, ShiftKind.AXIS, (40, None)), Shift(700, ShiftKind.AXIS, (0, -130))),
        faults=(
            Fault(800, 810, 0, "clipped"),
            Fault(850, 890, 1, "clipped"),
            Fault(900, 990, 1, "gain changed", False),
        ),
    )
    assert [check.key[0] for check in find_checks(analysis)] == [
        *("no beats", "pause", "symptom", "fault", "episode", "slow"),
        *("positional", "near miss", "shift", "noise", "noise"),
    ]
    fault = find_checks(analysis)[-2]
    assert (fault.text, fault.start_s) == ("Not measured: clipped, 2 places", 850)


def test_a_size_after_a_change_of_leads_carries_its_caution(quiet):
    faults = (Fault(100, 1200, 1, "polarity reversed", False),)
    fault, episode = find_checks(replace(with_episode(quiet, 250), faults=faults))
    assert episode.text.endswith("+250 µV, 1 min 40 s (polarity reversed)")
    assert (fault.confirm, fault.reject[0]) == ((fault.done,), Exclude(100, 1200, 1))


def test_an_elevation_comes_before_a_depression_of_its_size(quiet):
    episodes = Episode(0, 100, 120, 200, -200), Episode(0, 300, 320, 400, 200)
    assert [check.episode for check in find_checks(replace(quiet, episodes=episodes))] == [*episodes[::-1]]


def test_a_symptom_is_listed_with_its_episode_unless_that_is_rejected(quiet):
    felt = with_diary(quiet, DiaryEvent(260, "chest pain"))
    (check,) = find_checks(with_episode(felt, -250))
    assert "chest pain" in check.text
    (check,) = find_checks(with_episode(felt, -250, status=Status.REJECTED))
    assert (check.topic, check.time_s, check.reject[0].kind) == ("symptom", 260, "note")
    assert "symptom" not in topics(replace(felt, edits=check.confirm))


def test_a_symptom_that_is_entered_after_its_episode_was_confirmed_still_comes_up(quiet):
    felt = with_diary(quiet, DiaryEvent(260, "chest pain"))
    confirmed = with_episode(felt, -250, status=Status.CONFIRMED)
    assert topics(confirmed) == ["symptom"]
    (together,) = find_checks(with_episode(felt, -250))
    assert len(find_queue(replace(confirmed, edits=together.confirm))) == 1


def test_a_symptom_goes_with_one_flag_and_the_one_that_holds_it_first(quiet):
    flags = RhythmFlag(FlagKind.PAUSE, 100, 109), RhythmFlag(FlagKind.SLOW, 200, 260, 38)
    for time_s, counts in ((150, [1, 0]), (230, [0, 1])):
        checks = find_checks(with_diary(replace(quiet, rhythm_flags=flags), DiaryEvent(time_s, "dizzy")))
        assert [len(check.symptoms) for check in checks] == counts


def test_the_cursor_lands_where_the_ecg_shows_a_flag(quiet):
    flags = RhythmFlag(FlagKind.NO_BEATS, 600, 697), RhythmFlag(FlagKind.PAUSE, 50, 53)
    checks = find_checks(replace(quiet, rhythm_flags=flags))
    assert [check.time_s for check in checks] == [602, 51.5]
    assert checks[1].reject == (JudgeFlag("pause", 50, 53, "rejected"),)


def test_an_event_in_two_leads_is_one_check_that_judges_both(quiet):
    episodes = (Episode(0, 190, 250, 290, 104), Episode(1, 200, 250, 300, -108))
    (check,) = find_checks(replace(quiet, episodes=episodes))
    assert check.episodes == episodes[::-1]
    assert sorted((edit.lead, edit.status) for edit in check.reject) == [(0, "rejected"), (1, "rejected")]


def test_a_positional_change_is_listed_once_and_one_answer_makes_it_an_episode(quiet):
    changes = Episode(0, 200, 250, 300, 180), Episode(1, 210, 250, 300, -120)
    analysis = replace(quiet, positional_changes=changes, near_misses=changes[:1])
    (check,) = find_checks(analysis)
    assert (check.topic, check.confirm) == ("positional", (AddEpisode(0, 200, 300), AddEpisode(1, 210, 300)))
    (dismissed,) = find_queue(replace(analysis, edits=check.reject))
    assert dismissed.status == Status.REJECTED


def test_rated_near_misses_come_likeliest_first(quiet):
    misses = tuple(
        Episode(0, 80 * k, 80 * k + 20, 80 * k + 40, -60 - k, confidence=k / 20) for k in range(1, 13)
    )
    checks = find_checks(replace(quiet, near_misses=misses))
    assert tuple(check.episode for check in checks) == misses[::-1]
    added = replace(misses[-1], status=Status.ADDED)
    assert find_checks(replace(quiet, near_misses=misses, episodes=(added,))) == checks[1:]


def test_what_was_set_aside_comes_before_what_fell_short(quiet):
    quiet.deviation_uv[50:57, 0] = -110
    quiet.deviation_uv[200:230, 0] = 150
    misses = Episode(0, 100, 110, 160, -110, confidence=0.7), Episode(0, 400, 420, 460, 150, confidence=0.1)
    checks = find_checks(replace(quiet, near_misses=misses))
    assert [check.shortfall for check in checks] == ["", "it holds 100 µV for 14 s, and needs 30 s"]


def test_a_near_miss_within_an_episode_of_its_lead_is_no_second_finding(quiet):
    episodes = Episode(1, 100, 250, 400, -300), Episode(0, 200, 250, 300, -200)
    analysis = replace(quiet, episodes=episodes, near_misses=(Episode(0, 110, 120, 150, -110),))
    assert topics(analysis) == ["episode"]


def test_a_near_miss_can_be_added_or_dismissed(quiet):
    quiet.deviation_uv[100:150, 0] = 92
    (check,) = find_checks(quiet)
    assert (check.topic, check.confirm) == ("near miss", (AddEpisode(0, 200, 300),))
    assert find_checks(replace(quiet, edits=check.reject)) == ()


def test_a_large_change_that_is_a_little_too_brief_is_a_near_miss(quiet):
    quiet.deviation_uv[100:112, 0] = -200
    assert [check.topic for check in find_checks(quiet)] == ["near miss"]


def test_an_uncertain_j_is_listed_only_where_it_could_make_an_episode(quiet):
    quiet.points.j_sd_ms[:] = 25
    quiet.trends.slope_uv_per_s[:] = 1500
    assert topics(quiet) == []
    quiet.deviation_uv[100:150, 0] = -55
    assert topics(quiet) == []
    quiet.deviation_uv[100:150, 0] = -70
    assert topics(quiet) == ["J point"]
    assert topics(replace(quiet, points=replace(quiet.points, j_ms=quiet.points.j_ms + 4))) == []


def test_noise_is_listed_only_where_it_could_hide_an_episode(quiet):
    quiet.trends.level_uv[50:111] = np.nan
    quiet.trends.sd_uv[300:361, 1] = 60
    assert topics(quiet) == []
    quiet.deviation_uv[111:130, 0] = -60
    quiet.deviation_uv[300:361, 1] = 60
    assert [(check.text, check.lead) for check in find_checks(quiet)] == [
        ("ST change of +60 µV in noise", 1),
        ("ST change of −60 µV beside unreadable ECG", 0),
    ]
    assert len(find_checks(replace(quiet, edits=(Exclude(600, 720),)))) == 1


@pytest.mark.parametrize("answer", ["confirm", "reject"])
def test_changed_verdicts_come_first_and_either_answer_empties_the_list(study, answer):
    study.apply(*(judge(episode, status="confirmed") for episode in study.analysis.episodes))
    study.apply(Exclude(0, 1200, lead=1), PinReference(0, 550, -60))
    assert [check.topic for check in find_checks(study.reviewed().analysis)[:2]] == ["verdict"] * 2
    for _ in range(20):
        if checks := find_checks(study.reviewed().analysis):
            study.apply(*getattr(checks[0], answer))
    assert checks == ()


def test_a_recording_with_no_beats(tmp_path):
    recording = write_brief_recording(tmp_path)
    data = recording.with_suffix(".dat")
    data.write_bytes(bytes(data.stat().st_size))
    OpenStudy.open(recording).close()
    with OpenStudy.open(recording) as study:
        assert "too little analysed" in study.apply(MovePoint("j", 0, 90, 4), Exclude(0, 1))
        assert [check.topic for check in find_checks(study.analysis)] == ["noise"]


def test_a_lead_that_moves_the_other_way_is_named_with_its_own_change(quiet):
    episodes = Episode(0, 200, 250, 300, 320), Episode(1, 210, 250, 300, -150)
    (check,) = find_checks(replace(quiet, episodes=episodes))
    assert check.text.endswith("elevation in V5, +320 µV, 1 min 40 s, with depression in II")
