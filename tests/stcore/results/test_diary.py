"""Which entries belong to an episode, and what is said of the rhythm at each."""

from dataclasses import replace

import pytest

from stcore.recording.base import DiaryEvent
from stcore.results import Settings
from stcore.results.diary import context_of, event_findings, symptom_status
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.simulate import NoiseBurst, Scenario, StChange, write_holter
from tests.support.altered import HeldRecording, analyse

PAUSE = RhythmFlag(FlagKind.PAUSE, 100, 104, 15)
RUN = RhythmFlag(FlagKind.WIDE_RUN, 1010, 1030, 120, beat_count=41)


@pytest.fixture(scope="module")
def with_diary(tmp_path_factory):
    """An episode from about 650 to 950 s, and nothing readable from 1100 to 1160 s."""
    scenario = Scenario(
        duration_s=1800,
        st_changes=(StChange(600, 1000, (-300,)),),
        noise_bursts=(NoiseBurst(1100, 1160, 900),),
    )
    analysis = analyse(HeldRecording.of(write_holter(scenario, tmp_path_factory.mktemp("diary"))[0]))
    analysis = replace(analysis, rhythm_flags=(PAUSE, RUN))
    return lambda *events, **changes: replace(analysis, info=replace(analysis.info, events=events), **changes)


@pytest.mark.parametrize(
    ("event", "reach_s", "status"),
    [
        (DiaryEvent(400, "pain"), 300, "symptomatic"),
        (DiaryEvent(400, "pain"), 120, "silent"),
        (DiaryEvent(100, "pain"), 300, "silent"),
        (DiaryEvent(100, "pain", end_s=700), 0, "symptomatic"),
        (DiaryEvent(800, "aspirin", "medication"), 300, "silent"),
        (DiaryEvent(800, "Arousal", "note"), 300, "no diary"),
        (DiaryEvent(1020, "dizzy in the run"), 300, "silent"),
        (DiaryEvent(1130, "pain in noise"), 300, "symptomatic"),
    ],
)
def test_only_a_symptom_within_reach_makes_an_episode_symptomatic(with_diary, event, reach_s, status):
    analysis = with_diary(event, settings=Settings(diary_reach_s=reach_s))
    assert symptom_status(analysis, analysis.episodes[0]) == status
    assert context_of(analysis, analysis.episodes[0]) == (() if event.kind == "symptom" else (event,))


def test_each_entry_says_what_the_rhythm_did(with_diary):
    times_s = 20, 102, 224, 600, 1020
    assert [each.rhythm for each in event_findings(with_diary(*(DiaryEvent(s, "x") for s in times_s)))] == [
        "pause of 4.0 s, 1 min 20 s after",
        "pause of 4.0 s",
        "pause of 4.0 s, 2 min before",
        "nothing flagged",
        "wide run of 41 beats at 120 bpm",
    ]
    assert event_findings(with_diary(DiaryEvent(102, "x"), rhythm_flags=None))[0].rhythm == "not analysed"
    assert event_findings(with_diary(DiaryEvent(1130, "x"), rhythm_flags=()))[0].rhythm == "not measured"


def test_no_st_figure_is_borrowed_from_nearby(with_diary):
    analysis = with_diary(*(DiaryEvent(time_s, "x") for time_s in (1020, 1060, 1130)))
    in_run, after, in_noise = event_findings(analysis)
    assert after.deviation_uv == pytest.approx(analysis.episodes[0].extremum_uv) and after.deviation_uv < -250
    assert [(each.deviation_uv, each.episodes) for each in (in_run, in_noise)] == [(None, ())] * 2
    assert (in_run.hr_bpm, in_noise.hr_bpm) == (120, None)
