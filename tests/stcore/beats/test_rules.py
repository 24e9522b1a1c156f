"""The rules of detection, labels and weights, each on the case that it is there for."""

import numpy as np
import pytest

from stcore.beats.detection import Envelope
from stcore.evaluate.beats import pair_beats, score_beats
from stcore.recording.wfdb.annotations import read_annotations
from tests.support.altered import HeldRecording
from tests.support.ecg_front import NARROW, P_WAVE, PACED, WIDE, Front, hiss, lead_of, steady

BEAT_S = steady(120)
LOCKED_S = np.arange(1, 119, 1.0)
OTHER_NARROW = tuple((ms, -uv) for ms, uv in NARROW)
# A paced complex whose stimulus the recorder has lost, and one where it has blurred into the complex.
UNMARKED = (PACED[0], *PACED[3:])
ABRUPT = ((-100, 0), (-84, -700), (20, -1100), (120, 100), (260, 400), (380, 0))


def front_of(*parts, duration_s=120, **details):
    lead_uv = sum(lead_of(duration_s, *part) for part in parts)
    return Front.of(lead_uv + hiss(len(lead_uv)), **details)


# Beats missed and false; ventricular beats used and normal ones not; and wrong labels of N, S, V and /.
MOST_ERRORS = {
    "mitdb/203": (63, 18, 4, 1000, 250, 2, 70, 0),
    "mitdb/208": (10, 7, 1, 50, 52, 2, 4, 0),
    "mitdb/108": (3, 11, 0, 125, 56, 1, 1, 0),
    "mitdb/104": (2, 5, 0, 5, 8, 0, 2, 290),
    "mitdb/124": (1, 1, 0, 6, 5, 3, 14, 0),
    "mitdb/223": (1, 1, 0, 20, 9, 38, 13, 0),
    "mitdb/207": (2, 4, 0, 45, 26, 107, 5, 0),
    "mitdb-conduction/210": (26, 4, 3, 70, 36, 22, 12, 0),
    "nstdb/118e06": (6, 42, 1, 940, 245, 32, 2, 0),
    "svdb/854": (5, 4, 8, 130, 38, 360, 38, 0),
}


@pytest.mark.parametrize("name", MOST_ERRORS)
def test_errors_against_the_cardiologists_labels(data_dir, name):
    recording = HeldRecording.of(data_dir / f"{name}.hea")
    front = Front.of(recording.leads_uv, recording.info.rate_hz)
    beats, marks = front.beats, read_annotations(data_dir / f"{name}.atr", recording.info.rate_hz)
    tally = score_beats(marks, beats.time_s, front.used.any(axis=1))
    errors = [
        tally["beats_annotated"] - tally["beats_found"],
        tally["beats_detected"] - tally["beats_found"],
        tally["ventricular_used"],
        tally["normal_beats"] - tally["normal_used"],
    ]
    for label, codes in {"N": "NLR", "S": "AaS", "V": "V", "/": "/f"}.items():
        match = pair_beats(marks.time_s[np.isin(marks.symbol, list(codes))], beats.time_s)
        errors.append(int(np.count_nonzero(beats.label[match[match >= 0]] != label)))
    assert np.all(np.less_equal(errors, MOST_ERRORS[name])), str(errors)


@pytest.mark.parametrize(
    ("other", "early_s", "label"), [(WIDE, 0.3, "V"), (OTHER_NARROW, 0.3, "V"), (WIDE, 0.08, "V")]
)
def test_the_conducted_form_is_the_narrow_one_on_time_and_not_the_commonest(other, early_s, label):
    is_other = (np.arange(len(BEAT_S)) % 2 == 1) | (np.arange(len(BEAT_S)) % 16 == 0)
    front = front_of((BEAT_S[~is_other], NARROW), (BEAT_S[is_other] - early_s, other))
    assert front.labels_at(BEAT_S[~is_other][1:-1]) == {"N"}
    assert front.labels_at(BEAT_S[is_other][1:-1:3] - early_s) - {"Q"} == {label}


@pytest.mark.parametrize(("lasts_s", "label"), [(30, "V"), (90, "N")])
def test_a_faster_wide_rhythm_is_the_patients_own_after_a_minute(lasts_s, label):
    beat_s, run_s = steady(400), np.arange(101, 100 + lasts_s, 0.55)
    front = front_of(
        (beat_s[(beat_s < 100.5) | (beat_s > 101 + lasts_s)], NARROW), (run_s, WIDE, 2), duration_s=400
    )
    assert front.labels_at(run_s[3:-3]) == {label}


@pytest.mark.parametrize(("count", "label"), [(10, "V"), (60, "N")])
def test_single_wide_beats_on_time_are_conducted_only_if_they_are_many(count, label):
    wide_s = LOCKED_S[: 2 * count : 2][1:] * 0.6 + 0.01
    narrow_s = np.setdiff1d(np.arange(1, 190), LOCKED_S[: 2 * count : 2][1:]) * 0.6
    assert front_of((narrow_s, NARROW), (wide_s, WIDE)).labels_at(wide_s) == {label}


@pytest.mark.parametrize(("every", "at_ms", "half_ms"), [(1, 280, 45), (1, 400, 100), (3, 300, 100)])
def test_tall_t_waves_are_no_beats_if_blunt_or_after_every_beat(every, at_ms, half_ms):
    beat_s, lag_ms = steady(120, 50), np.linspace(-half_ms, half_ms, 21)
    t_wave = np.column_stack([at_ms + lag_ms, 28 * half_ms * np.cos(np.pi / 2 * lag_ms / half_ms) ** 2])
    assert front_of((beat_s, NARROW), (beat_s[::every], t_wave)).finds_only(beat_s)


@pytest.mark.parametrize(("every", "coupling_s"), [(4, 0.33), (1, 0.45)])
def test_early_ectopic_beats_are_no_t_waves(every, coupling_s):
    beat_s = steady(120, 45)
    early_s = beat_s[:-1:every] + coupling_s
    assert front_of((beat_s, NARROW), (early_s, OTHER_NARROW)).finds_only(np.append(beat_s, early_s))


def test_a_pause_with_tall_p_waves_holds_no_beats():
    beat_s = steady(300)
    is_blocked = (beat_s > 130) & (beat_s < 160)
    front = front_of((beat_s[~is_blocked], NARROW), (beat_s[is_blocked], P_WAVE, 3), duration_s=300)
    assert front.finds_only(beat_s[~is_blocked])


def test_a_lasting_fall_in_size_is_followed():
    beat_s = steady(600)
    front = front_of((beat_s, NARROW, np.where(beat_s < 400, 1, 0.15)), duration_s=600)
    assert front.between(410, 600).sum() == np.count_nonzero(beat_s > 410)


def test_ripples_of_a_few_microvolts_are_no_beats():
    assert not len(Front.of(lead_of(120, BEAT_S, gain=0.004) + hiss(30_000, 0.4)).beats)


def test_beats_in_noise_keep_their_rate_unless_far_apart():
    noisy = Envelope(np.zeros(1600), floor=np.full(100, 0.3), weight=np.ones((1, 100)))
    assert noisy.is_clear_before(np.array([500, 750, 1750]))[1:].tolist() == [True, False]


def fluttering(duration_s, drift=0.0):
    """A pacemaker's beats at 60 bpm, as a tape plays them."""
    count = np.arange(duration_s - 3 - round(duration_s * drift))
    return 1 + count * (1 + drift * count / len(count)) + 0.015 * np.sin(2.0 * count)


@pytest.mark.parametrize(
    ("parts", "label"),
    [
        ([(LOCKED_S, UNMARKED)], "/"),
        ([(fluttering(400), UNMARKED)], "/"),
        ([(LOCKED_S * 0.55 + 0.5, UNMARKED)], "N"),
        ([(LOCKED_S, UNMARKED, 1), (LOCKED_S + 118, NARROW)], "N"),
        ([(LOCKED_S, [(ms * 0.75, uv) for ms, uv in WIDE])], "N"),
        ([(fluttering(120), UNMARKED)], "N"),
        ([(fluttering(400, 0.03), UNMARKED)], "N"),
        ([(fluttering(400), UNMARKED), (fluttering(400), P_WAVE, 1.5)], "N"),
        ([(fluttering(120), [(ms * 1.3, uv) for ms, uv in UNMARKED])], "N"),
        ([(fluttering(120), ABRUPT)], "N"),
    ],
    ids=[
        "locked",
        "locked on tape",
        "too fast",
        "at the sinus rate",
        "too narrow",
        "too briefly steady",
        "drifting",
        "with a P wave",
        "slow to start",
        "abrupt but narrow",
    ],
)
def test_a_wide_complex_with_no_stimulus_is_paced_only_on_other_evidence(parts, label):
    front = front_of(*parts, duration_s=int(parts[-1][0][-1]) + 2)
    assert front.labels_at(parts[0][0][2:-2]) == {label}


def test_the_hearts_own_beats_are_not_used_among_paced_ones():
    is_own = (np.arange(280) % 8 < 3) | (np.arange(280) > 150)
    beat_s = steady(245)[:280]
    front = front_of((beat_s[is_own], NARROW), (beat_s[~is_own], PACED), duration_s=245)
    assert not front.used[20:135].any()
    assert front.used[165:].all()
