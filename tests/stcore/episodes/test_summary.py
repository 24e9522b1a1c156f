import numpy as np
import pytest

from stcore.episodes.summary import deflections_from_episodes, pattern_of, summarise
from stcore.results import Deflection, Episode, Kind, Pattern, Status
from tests.support.measured import info_of, measurements_of


def summary_of(level_uv, episodes=(), hr_bpm=60, **details):
    measured = measurements_of(level_uv, hr_bpm)
    deflections = deflections_from_episodes(measured, level_uv, episodes)
    info = info_of(2 * len(level_uv), level_uv.shape[1], **details)
    return summarise(info, measured, level_uv, episodes, deflections)


def test_overlapping_leads_count_once_and_only_standing_ischemia_counts():
    episodes = [
        Episode(0, 100, 150, 200, -120),
        Episode(1, 150, 200, 260, -120),
        Episode(1, 400, 420, 440, 120),
        Episode(2, 500, 520, 540, 120, status=Status.REJECTED),
        Episode(2, 600, 620, 640, -120, kind=Kind.RATE_RELATED),
    ]
    summary = summary_of(np.zeros((500, 3)), episodes)
    assert (summary.ischemic_count, summary.burden_s, summary.rate_related_count) == (2, 200, 1)
    assert [lead.deflection for lead in summary.leads] == ["negative", "mixed", "none"]
    assert summary.pattern == Pattern.CAD


@pytest.mark.parametrize(
    ("deflections", "pattern"),
    [
        (["negative", "positive"], Pattern.PMA),
        (["negative", "mixed"], Pattern.CAD),
        (["mixed", "none", "not analysed"], Pattern.OHD),
        (["not analysed"], Pattern.UNKNOWN),
    ],
)
def test_the_pattern_follows_from_the_deflections(deflections, pattern):
    assert pattern_of([Deflection(each) for each in deflections]) == pattern


def test_nothing_measured_is_not_the_same_as_no_episodes():
    summary = summary_of(np.full((500, 1), np.nan), hr_bpm=np.nan)
    assert (summary.is_assessable, summary.pattern, summary.mean_hr_bpm) == (False, Pattern.UNKNOWN, None)
    assert summary.warnings[0].startswith("Nothing could be analysed")


def test_a_short_recording_says_that_it_is_too_short():
    summary = summary_of(np.zeros((5, 1)))
    assert not summary.is_assessable
    assert "too short for episodes" in summary.warnings[0]


def test_a_gap_is_neither_analysed_nor_unreadable():
    level_uv = np.zeros((1000, 1))
    level_uv[100:400] = level_uv[0] = np.nan
    (lead,) = summary_of(level_uv, gaps=((200, 600),)).leads
    assert (lead.analysed_s, lead.unreadable_s) == (1400, 200)


def test_the_highest_rate_is_that_of_a_whole_minute():
    hr_bpm = np.full(300, 60.0)
    hr_bpm[40] = 210
    summary = summary_of(np.zeros((300, 1)), hr_bpm=hr_bpm)
    assert (summary.lowest_hr_bpm, summary.highest_hr_bpm) == (60, 65)
