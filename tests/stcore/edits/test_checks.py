from dataclasses import replace

import numpy as np
import pytest

from stcore.edits.checks import find_checks
from stcore.edits.verdicts import judge
from stcore.results import Episode, Evidence, Kind, Shift, ShiftKind, Status, Trends
from stcore.results.edit_values import AddEpisode, Exclude, MovePoint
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


def test_a_clear_episode_needs_no_look(quiet):
    assert find_checks(quiet) == ()
    assert find_checks(with_episode(quiet, -250)) == ()


def test_an_episode_near_its_threshold_until_it_is_judged(quiet):
    (check,) = find_checks(with_episode(quiet, -108))
    assert (check.text, check.time_s, check.lead) == (
        "−108 µV near the threshold: episode lasting 1 min 40 s",
        250,
        1,
    )
    assert (check.confirm[0].status, check.reject[0].status) == ("confirmed", "rejected")
    assert find_checks(with_episode(quiet, -108, status=Status.REJECTED)) == ()


def test_an_episode_beside_a_shift(quiet):
    analysis = with_episode(quiet, -250)
    assert find_checks(replace(analysis, shifts=(Shift(900, ShiftKind.AXIS, (0, 0)),))) == ()
    (check,) = find_checks(replace(analysis, shifts=(Shift(190, ShiftKind.AXIS, (0, 0)),)))
    assert "beside a shift" in check.text


def test_an_episode_with_a_much_changed_qrs(quiet):
    assert find_checks(with_episode(quiet, -250, evidence=Evidence(qrs_change_percent=30))) == ()
    (check,) = find_checks(with_episode(quiet, -250, evidence=Evidence(qrs_change_percent=120)))
    assert "with a changed QRS" in check.text


def test_a_rate_related_episode_since_it_may_be_ischemic(quiet):
    (check,) = find_checks(with_episode(quiet, -250, kind=Kind.RATE_RELATED))
    assert "left out of the burden" in check.text


def test_an_episode_of_low_confidence(quiet):
    assert find_checks(with_episode(quiet, -250, confidence=0.5)) == ()
    (check,) = find_checks(with_episode(quiet, -250, confidence=0.3))
    assert check.text.startswith("−250 µV of low confidence")


def test_an_event_in_two_leads_is_one_check_that_judges_both(quiet):
    episodes = (Episode(0, 190, 250, 290, 104), Episode(1, 200, 250, 300, -108))
    (check,) = find_checks(replace(quiet, episodes=episodes))
    assert check.episodes == episodes[::-1]
    assert sorted((edit.lead, edit.status) for edit in check.reject) == [(0, "rejected"), (1, "rejected")]


def test_rated_near_misses_come_likeliest_first_and_differ_in_their_first_words(quiet):
    misses = tuple(
        Episode(0, 80 * k, 80 * k + 20, 80 * k + 40, -60 - k, confidence=k / 20) for k in range(1, 13)
    )
    checks = find_checks(replace(quiet, near_misses=misses))
    assert tuple(check.episode for check in checks) == misses[::-1]
    assert len({check.text[:8] for check in checks}) == len(misses)
    added = replace(misses[-1], status=Status.ADDED)
    assert find_checks(replace(quiet, near_misses=misses, episodes=(added,))) == checks[1:]


def test_a_near_miss_can_be_added_or_dismissed(quiet):
    quiet.deviation_uv[100:150, 0] = 92
    (check,) = find_checks(quiet)
    assert (check.topic, check.confirm) == ("near miss", (AddEpisode(0, 200, 300),))
    assert find_checks(replace(quiet, edits=check.reject)) == ()


def test_a_large_change_that_is_a_little_too_brief_is_a_near_miss(quiet):
    quiet.deviation_uv[100:112, 0] = -200
    assert [check.topic for check in find_checks(quiet)] == ["near miss"]


def test_a_jump_of_j_matters_only_on_a_sloping_segment(quiet):
    quiet.points.j_ms[quiet.beats.time_s > 600] += 30
    assert find_checks(quiet) == ()
    quiet.trends.slope_uv_per_s[:] = 1500
    (check,) = find_checks(quiet)
    assert check.text == "J jumps by 30 ms"
    assert check.start_s < 600 < check.end_s


def test_an_uncertain_j_until_the_reader_places_it(quiet):
    quiet.points.j_sd_ms[:200] = 25
    quiet.trends.slope_uv_per_s[:] = 1500
    assert [check.text for check in find_checks(quiet)] == ["J is uncertain by 25 ms"]
    assert find_checks(replace(quiet, points=replace(quiet.points, j_ms=quiet.points.j_ms + 4))) == ()


def test_noise_in_all_leads_is_listed_once_and_exclusions_not_at_all(quiet):
    quiet.trends.level_uv[50:111] = np.nan
    quiet.trends.sd_uv[300:361, 1] = 60
    checks = find_checks(quiet)
    assert [(check.text, check.lead) for check in checks] == [
        ("Noisy for 2 min", 1),
        ("Unreadable for 2 min", None),
    ]
    assert find_checks(replace(quiet, edits=(Exclude(100, 220),))) == checks[:1]


def test_episodes_rank_above_near_misses_and_those_above_noise(quiet):
    quiet.trends.sd_uv[:40, 0] = 60
    quiet.deviation_uv[50:80, 0] = 92
    assert [check.topic for check in find_checks(with_episode(quiet, -108))] == [
        "episode",
        "near miss",
        "noise",
    ]


@pytest.mark.parametrize("answer", ["confirm", "reject"])
def test_changed_verdicts_come_first_and_either_answer_empties_the_list(study, answer):
    study.record(*(judge(episode, status="confirmed") for episode in study.analysis.episodes))
    study.record(Exclude(0, 1200, lead=1), MovePoint("irp", 450, 650, -100))
    assert [check.topic for check in find_checks(study.reviewed().analysis)[:2]] == ["verdict"] * 2
    for _ in range(20):
        if checks := find_checks(study.reviewed().analysis):
            study.record(*getattr(checks[0], answer))
    assert checks == ()


def test_a_recording_with_no_beats(tmp_path):
    recording = write_brief_recording(tmp_path)
    data = recording.with_suffix(".dat")
    data.write_bytes(bytes(data.stat().st_size))
    OpenStudy.open(recording).close()
    with OpenStudy.open(recording) as study:
        study.record(MovePoint("j", 0, 90, 4), Exclude(0, 1))
        assert "too little analysed" in study.refresh()
        assert [check.topic for check in find_checks(study.analysis)] == ["noise"]
