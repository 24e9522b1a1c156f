import math
from dataclasses import replace

import numpy as np
import pytest

from stcore.evaluate.beats import pair_beats, score_beats
from stcore.evaluate.episodes import score_deflections, score_episodes, score_near_misses, score_shifts
from stcore.evaluate.figures import Score, figures_of, overall_figures, patient_of
from stcore.evaluate.wave_marks import j_errors_ms, marked_level_uv, qrs_marks
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Deflection, Episode, Kind, Shift, ShiftKind, Status
from tests.support.altered import HeldRecording
from tests.support.marks import annotations_of
from tests.support.measured import beats_at, info_of

EXPERT = Episode(0, 1000, 1020, 1100, -200)


def episode(onset_s, end_s, extremum_s=math.nan, **details):
    return replace(Episode(0, onset_s, extremum_s, end_s, 150), **details)


def counts(tally):
    return tuple(tally[f"episodes_{name}"] for name in ("found", "missed", "true", "false"))


@pytest.mark.parametrize(
    ("detected", "expected", "duration_se", "duration_ppv"),
    [
        ([(1050, 1100)], (1, 0, 1, 0), 50, 100),
        ([(1051, 1100)], (0, 1, 1, 0), 49, 100),
        ([(1015, 1025)], (1, 0, 1, 0), 10, 100),
        ([(1030, 1060), (1070, 1100)], (1, 0, 2, 0), 60, 100),
        ([(900, 1500)], (1, 0, 0, 1), 100, 17),
        ([(900, 1500, 1050)], (1, 0, 1, 0), 100, 17),
    ],
)
def test_episodes_score_as_in_epicmp(detected, expected, duration_se, duration_ppv):
    tally = score_episodes([EXPERT], [episode(*each) for each in detected], 3600)
    figures = figures_of(Score(tally))
    assert counts(tally) == expected
    assert (round(figures["duration_se"]), round(figures["duration_ppv"])) == (duration_se, duration_ppv)


def test_the_first_five_minutes_do_not_count_nor_does_an_extremum_in_them():
    tally = score_episodes(
        [episode(10, 200), episode(250, 400, 280)], [episode(20, 90), episode(260, 320)], 900
    )
    assert (counts(tally), tally["expert_s"], tally["expert_overlap_s"]) == ((0, 1, 1, 0), 100, 20)


def test_another_lead_is_no_match_a_rejected_episode_is_none_and_shared_time_counts_once():
    assert counts(score_episodes([EXPERT], [replace(EXPERT, lead=1)], 3600)) == (0, 1, 0, 1)
    assert counts(score_episodes([EXPERT], [replace(EXPERT, status=Status.REJECTED)], 3600)) == (0, 1, 0, 0)
    assert (
        score_episodes([EXPERT], [episode(1030, 1070), episode(1040, 1060)], 3600)["expert_overlap_s"] == 40
    )


def test_a_found_episode_takes_its_kind_from_the_one_that_overlaps_it_most():
    expert = [EXPERT, episode(2000, 2100, kind=Kind.RATE_RELATED), episode(3000, 3100)]
    detected = [episode(1000, 1030), episode(1040, 1100, kind=Kind.RATE_RELATED), expert[1]]
    tally = score_episodes(expert, detected, 3600)
    assert (tally["ischemic_named"], tally["ischemic_found"]) == (0, 1)
    assert (tally["rate_related_named"], tally["rate_related_found"]) == (1, 1)


def test_a_shift_marked_in_two_leads_is_one_and_matches_once():
    detected = [Shift(time_s, ShiftKind.AXIS, ()) for time_s in (560, 610, 2061)]
    assert score_shifts([600, 604, 2000], detected) == {
        "shifts_found": 1,
        "shifts_missed": 1,
        "shifts_false": 2,
    }


def test_mixed_or_none_is_right_for_either_and_not_analysed_for_neither():
    expert = [Deflection.MIXED, Deflection.NONE, Deflection.NONE, Deflection.NEGATIVE]
    detected = [
        Deflection.MIXED_OR_NONE,
        Deflection.MIXED_OR_NONE,
        Deflection.UNKNOWN,
        Deflection.MIXED_OR_NONE,
    ]
    figures = figures_of(Score(score_deflections(expert, detected)))
    assert [figures[f"{name}_named"] for name in ("deflections", "mixed", "none", "negative")] == [
        50,
        100,
        50,
        0,
    ]


def test_beats_pair_one_to_one_within_150_ms():
    assert pair_beats(np.array([1, 2, 3, 3.1]), np.array([1.15, 2.151, 3.08])).tolist() == [0, -1, -1, 2]
    assert pair_beats(np.array([1, 1.1]), np.array([0.87, 1.06])).tolist() == [0, 1]
    assert pair_beats(np.array([1.0]), np.empty(0)).tolist() == [-1]


def test_beats_are_counted_outside_flutter_and_normal_ones_between_normal_ones():
    expert = annotations_of(*enumerate("NLRNVN+[!]V"))
    time_s = np.array([0, 1, 2, 3, 4, 5, 6, 8, 8.5])
    assert score_beats(expert, time_s, is_used=time_s != 2) == {
        "beats_found": 6,
        "beats_annotated": 7,
        "beats_detected": 7,
        "ventricular_beats": 2,
        "ventricular_used": 1,
        "normal_beats": 2,
        "normal_used": 1,
    }


def test_the_j_error_is_that_of_the_nearest_beat_at_each_normal_complex():
    symbols = [*enumerate("(p)"), (9.96, "("), (10, "N"), (10.05, ")"), *enumerate("(V)(N)", 20)]
    errors_ms = j_errors_ms(qrs_marks(annotations_of(*symbols)), np.array([10.02, 21]), np.array([40, 40]))
    assert errors_ms.tolist() == pytest.approx([10, np.nan], nan_ok=True)


@pytest.mark.parametrize(("rr_samples", "offset_ms"), [(250, 80), (144, 72), (132, 64), (120, 60)])
def test_the_marked_level_lies_between_the_20_ms_before_onset_and_the_st_point(rr_samples, offset_ms):
    # In each cycle the signal is its own time in ms, so a level is the distance between its two readings.
    recording = HeldRecording(info_of(40), 4.0 * (np.arange(10_000)[None] % rr_samples))
    beats = beats_at((40 + rr_samples * np.arange(38)) / 250)
    level_uv = marked_level_uv(recording, beats, 20, beats.time_s[20] - 0.04, beats.time_s[20] + 0.04)
    assert level_uv.tolist() == [12 + 80 + offset_ms]


def test_the_j_scores_of_ecgpuwave_are_the_known_ones(data_dir):
    errors_ms = []
    for path in sorted((data_dir / "qtdb").glob("*.q1c")):
        program = read_annotations(path.with_suffix(".pu0"), 250)
        symbol, time_s = program.symbol[program.channel == 0], program.time_s[program.channel == 0]
        rows = np.flatnonzero(symbol[:-1] == "N")
        j_ms = np.where(symbol[rows + 1] == ")", 1000 * np.diff(time_s)[rows], np.nan)
        errors_ms.append(j_errors_ms(qrs_marks(read_annotations(path, 250)), time_s[rows], j_ms))
    figures = figures_of(Score(j_error_ms=np.concatenate(errors_ms)))
    assert [round(figures[name], 1) for name in ("j_found", "j_sd_ms", "j_mae_ms")] == [99.8, 17.7, 11.5]


def test_patients_are_told_by_the_names_of_records():
    names = ["s20271", "s20274", "s20281_0157", "e0103", "sel100", "sel103", "100"]
    assert list(map(patient_of, names)) == ["s2027", "s2027", "s2028", "e0103", "sel100", "sel103", "100"]


def found(count, missed):
    return Score({"episodes_found": count, "episodes_missed": missed})


def test_gross_pools_the_records_and_average_weighs_each_alike():
    overall = overall_figures({"a": found(9, 0), "b": found(0, 1), "c": found(0, 0)})
    se = overall["episode_se"]
    assert (se.gross, se.count, se.average, se.low, se.high) == (90, 10, 50, 0, 100)
    assert math.isnan(overall["beat_se"].gross)


def test_the_bootstrap_draws_whole_patients_and_is_seeded():
    one_patient = {f"a_{number}": found(number, 3) for number in range(6)}
    assert math.isnan(overall_figures(one_patient)["episode_se"].low)
    twins = overall_figures(one_patient | {f"b{name}": score for name, score in one_patient.items()})
    assert twins["episode_se"].low == twins["episode_se"].high
    six = {name.replace("_", ""): score for name, score in one_patient.items()}
    se = overall_figures(six)["episode_se"]
    assert se.low < se.gross < se.high
    assert se == overall_figures(dict(reversed(six.items())))["episode_se"]


def test_sure_episodes_and_those_that_begin_inside_are_counted_apart():
    expert = [episode(0, 400), episode(1000, 1100), episode(2000, 2100)]
    detected = [
        episode(1000, 1100, confidence=0.8),
        episode(2000, 2100, confidence=0.7),
        episode(3000, 3100, confidence=0.9),
    ]
    tally = score_episodes(expert, detected, 4000)
    assert [tally[name] for name in ("sure_true", "sure_false", "rated_true")] == [1, 1, 2]
    assert [tally[name] for name in ("episodes_missed", "inside_missed", "inside_found")] == [1, 0, 2]


def test_any_overlap_with_either_list_touches_an_episode():
    expert = [episode(1000, 1100), episode(2000, 2100), episode(3000, 3100)]
    tally = score_near_misses(
        expert, [episode(1090, 1200)], [episode(1900, 2002), episode(3100, 3200)], 43_200
    )
    assert tally == {"episodes_touched": 2, "episodes_untouched": 1, "near_misses": 2, "days": 0.5}
