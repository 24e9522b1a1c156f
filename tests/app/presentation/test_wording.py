import math

from isoline.presentation.wording import Wording, confidence_text, ventricular_text
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.results import Episode, Evidence
from stcore.results.diary import EventFinding


def wording(hours, start_clock_s, in_mm=False):
    return Wording(RecordingInfo("a", ("II",), 250, hours * 3600 * 250, start_clock_s), in_mm)


def test_ticks_fall_on_round_clock_times():
    assert wording(24, 8.5 * 3600).ticks(0, 7200, 3) == [(1800, "09:00"), (5400, "10:00")]
    assert wording(24, None).ticks(0, 1200, 2) == [(0, "0:00:00"), (600, "0:10:00"), (1200, "0:20:00")]
    assert [text for _, text in wording(72, 8 * 3600).ticks(0, 30 * 3600, 3)] == ["12:00", "Day 2", "12:00"]


def test_what_was_not_measured_is_never_a_zero():
    micro, milli = wording(1, None), wording(1, None, in_mm=True)
    assert [micro.level(each) for each in (-142.4, 0.2, math.nan, None)] == ["−142 µV", "0 µV", "–", "–"]
    assert milli.level(-142.4) == "−1.42 mm"


def test_the_engines_sentences_can_be_put_in_mm():
    text = "Pinned at −1,250 µV; noise ±8 µV; 3 µV² in V5"
    assert wording(1, None).in_unit(text) == text
    assert wording(1, None, in_mm=True).in_unit(text) == "Pinned at −12.5 mm; noise ±0.08 mm; 3 µV² in V5"


def test_confidence_and_ventricular_beats_in_words():
    assert list(map(confidence_text, (0.8, 0.79, 0.5, 0.49, None))) == [
        "high",
        "moderate",
        "moderate",
        "low",
        "–",
    ]
    counts = (None, None, None), (0, 0, 0), (1, 0, 0), (4, 1, 3), (14, 2, 5)
    evidence = (Evidence(ventricular_beats=b, ventricular_runs=r, longest_run_beats=n) for b, r, n in counts)
    expected = ["–", "none", "1 beat", "4 beats, 1 run (3 beats)", "14 beats, 2 runs (longest 5 beats)"]
    assert list(map(ventricular_text, evidence)) == expected


def test_a_symptom_is_worded_with_what_the_st_segment_and_the_rate_did():
    words, event = wording(1, None), DiaryEvent(60, "Pain")
    felt = EventFinding(event, 112, 78, (Episode(0, 0, 50, 90, -213),), 0, -213, -180)
    assert (
        words.finding(felt) == "Likely ischemic depression, −213 µV in II; rhythm: not analysed; 78 → 112 bpm"
    )
    assert words.finding(EventFinding(event, None, 70, ())) == "ST not measured; rhythm: not analysed"
