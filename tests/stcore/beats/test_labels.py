import numpy as np
import pytest

from tests.support.ecg_front import NARROW, PACED, ST_STEP, WIDE, Front, hiss, lead_of, steady

BEAT_S = steady(240)


def front_of(*parts):
    """Each part is (beat times, shape) or (beat times, shape, gain)."""
    return Front.of(sum(lead_of(240, *part) for part in parts) + hiss(60_000))


@pytest.mark.parametrize(("shape", "label"), [(WIDE, "V"), (NARROW, "S")])
def test_early_beats_are_named_by_their_shape(shape, label):
    early_s, normal_s = BEAT_S[5::20] - 0.3, np.delete(BEAT_S, slice(5, None, 20))
    front = front_of((normal_s, NARROW), (early_s, shape))
    assert (front.labels_at(early_s), front.labels_at(normal_s)) == ({label}, {"N"})


def test_bigeminy_from_start_to_end_keeps_its_normal_beats_readable():
    front = front_of((BEAT_S[::2], NARROW), (BEAT_S[1::2] - 0.3, WIDE, 2))
    assert front.labels_at(BEAT_S[1::2] - 0.3) == {"V"}
    np.testing.assert_array_equal(front.used[:, 0], front.beats.is_normal)
    assert front.used.sum() == len(BEAT_S[::2])


def test_a_ventricular_run_is_not_normal():
    run_s, normal_s = np.arange(101, 129, 0.45), BEAT_S[(BEAT_S < 100) | (BEAT_S > 130)]
    front = front_of((normal_s, NARROW), (run_s, WIDE))
    assert (front.labels_at(run_s), front.labels_at(normal_s)) == ({"V"}, {"N"})


@pytest.mark.parametrize(
    ("shape", "start_s", "end_s"), [(WIDE, 0, 240), (WIDE, 100, 190), (NARROW, 100, 120)]
)
def test_a_bundle_branch_block_or_a_new_axis_is_normal(shape, start_s, end_s):
    changed = (start_s < BEAT_S) & (end_s > BEAT_S)
    front = front_of((BEAT_S[~changed], NARROW), (BEAT_S[changed], shape, -1))
    assert front.finds_only(BEAT_S)
    assert front.used.mean() > 0.97


@pytest.mark.parametrize("peak_uv", [-600, 1000])
def test_beats_with_a_marked_st_change_are_all_used(peak_uv):
    front = front_of(
        (BEAT_S, NARROW), (BEAT_S, ST_STEP, np.interp(BEAT_S, (80, 100, 160, 180), (0, peak_uv, peak_uv, 0)))
    )
    assert front.finds_only(BEAT_S)
    assert front.used.all()


@pytest.mark.parametrize("start_s", [0, 120])
def test_paced_beats_are_named_and_not_used(start_s):
    paced = start_s < BEAT_S
    front = front_of((BEAT_S[~paced], NARROW), (BEAT_S[paced], PACED))
    assert front.labels_at(BEAT_S[paced]) == {"/"}
    assert not front.used[front.between(start_s, 240)].any()
    assert front.beats.hr_bpm[front.between(130, 230)] == pytest.approx(70, abs=4)


def test_atrial_fibrillation_stays_readable():
    beat_s = 1 + np.cumsum(np.random.default_rng(0).uniform(0.45, 1.1, 290))
    assert front_of((beat_s, NARROW[3:])).used.mean() > 0.9
