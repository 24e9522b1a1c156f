from dataclasses import replace

import numpy as np
import pytest

from stcore.beats.screening import Weighing, weigh_beats
from stcore.methods.smrdel.screening import Screening, screen_beats
from stcore.runtime.job import Job
from tests.support.ecg_front import Front, hiss, lead_of, steady
from tests.support.measured import beats_at


def beats_with(noise_uv, label=None):
    beats = beats_at(np.arange(len(noise_uv)) * 0.8, label=label)
    return replace(beats, noise_uv=np.asarray(noise_uv, np.float32)[:, None])


def weights(beats):
    return weigh_beats(None, beats, Job(), Weighing())[:, 0]


def test_both_screenings_leave_out_ectopic_beats_their_neighbours_and_noise():
    beats = beats_with([10] * 12 + [300, 10, np.inf, 10], "NNNVNNNNSNNNNNNN")
    expected = [int(digit) for digit in "1100011000110101"]
    assert screen_beats(None, beats, Job(), Screening())[:, 0].tolist() == expected
    assert (weights(beats) > 0).tolist() == expected


def test_a_noisier_beat_counts_less():
    weight = weights(beats_with([5] * 10 + [45] + [5] * 10))
    assert weight[10] / weight[0] == pytest.approx(1 / 9)


def test_a_noisy_span_is_unreadable_with_its_lulls():
    weight = weights(beats_with([10] * 100 + [150] * 60 + [50] * 14 + [150] * 60 + [10] * 100))
    assert not weight[100:234].any()
    assert weight[:96].all()
    assert weight[238:].all()


def test_a_beat_or_two_alone_make_no_average():
    noise_uv = ([np.inf] * 30 + [10] * 2) + ([np.inf] * 30 + [10] * 3)
    assert np.flatnonzero(weights(beats_with(noise_uv))).tolist() == [62, 63, 64]


def test_a_beat_beside_an_ectopic_one_is_used_for_want_of_others():
    weight = weights(beats_with([10] * 90, "N" * 30 + "VN" * 30))
    assert not weight[29:34].any()
    assert weight[45::2].all()


def test_noise_is_measured_in_microvolts():
    beat_s = steady(120)
    bumps_uv = lead_of(120, beat_s, ((50, 0), (60, 1), (190, 1), (200, 0)), hiss(len(beat_s), 40))
    noise_uv = Front.of(lead_of(120, beat_s) + bumps_uv).beats.noise_uv
    assert np.sqrt(np.mean(noise_uv**2)) == pytest.approx(40, rel=0.3)
