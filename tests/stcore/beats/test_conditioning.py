import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stcore.beats.conditioning import ConditionedSignal
from stcore.runtime.job import Job
from tests.support.ecg_front import held, hiss, lead_of, steady


def conditioned(leads_uv, rate_hz=250):
    signal = ConditionedSignal(held(leads_uv, rate_hz))
    return signal.read(0, signal.sample_count, as_recorded=True)


def tone(frequency_hz, rate_hz=250, duration_s=20):
    return 1000 * np.sin(2 * np.pi * frequency_hz * np.arange(round(duration_s * rate_hz)) / rate_hz)


@pytest.mark.parametrize("rate_hz", [50, 128, 199.97, 250, 360, 1000, 2000])
def test_a_slow_wave_on_a_large_offset_keeps_its_size_and_time(rate_hz):
    out_uv = conditioned(tone(4, rate_hz) + 300_000, rate_hz)[0, 50:4950]
    assert np.abs(out_uv - 300_000 - tone(4)[50:4950]).max() < 10


@pytest.mark.parametrize("rate_hz", [250, 360, 1000])
@pytest.mark.parametrize(("frequency_hz", "gain"), [(25, 1), (55, 0.5), (100, 0)])
def test_the_cutoff_is_55_hz(rate_hz, frequency_hz, gain):
    out_uv = conditioned(tone(frequency_hz, rate_hz), rate_hz)[0, 500:4500]
    assert out_uv.std() * np.sqrt(2) / 1000 == pytest.approx(gain, abs=0.02)


@pytest.mark.parametrize("mains_hz", [49.9, 50, 60.05])
def test_hum_goes_and_the_beats_stay(mains_hz):
    lead_uv = lead_of(20, steady(20))
    left_uv = conditioned(lead_uv + 0.4 * tone(mains_hz)) - conditioned(lead_uv)
    assert np.abs(left_uv[0, 400:-400]).max() < 15


def test_nothing_crosses_a_gap():
    lead_uv = np.repeat([0, np.nan, 5000], 1000)
    out_uv = conditioned(lead_uv)[0]
    assert np.isnan(out_uv[1000:2000]).all()
    assert set(out_uv[np.isfinite(out_uv)]) == {0, 5000}
    assert np.isnan(out_uv).sum() < 1050


def test_an_artefact_neither_clips_nor_coarsens_the_signal_further_on():
    lead_uv = tone(1)
    lead_uv[500:600], lead_uv[700] = 400_000, np.inf
    out_uv = conditioned(lead_uv)[0]
    assert out_uv[550] == pytest.approx(400_000, abs=20)
    assert np.isnan(out_uv[700])
    assert np.abs(out_uv - lead_uv)[2000:4000].max() < 1


def test_a_sample_does_not_depend_on_the_range_the_thread_or_the_cache():
    recording = held(hiss((2, 100_000), 300), 360)
    warm, cold = ConditionedSignal(recording), ConditionedSignal(recording)
    warm.warm(Job())
    whole_uv = warm.read(-5000, 80_000)
    assert np.isnan(whole_uv[:, :5000]).all()
    assert np.isnan(whole_uv[:, 5000 + warm.sample_count :]).all()
    ranges = np.sort(np.random.default_rng(0).integers(-5000, 80_000, (40, 2))).tolist()
    ranges += [(-900, -100), (75_000, 76_000), (7, 7), (32_767, 32_769)]
    with ThreadPoolExecutor(4) as pool:
        for (start, stop), part_uv in zip(
            ranges, pool.map(lambda each: cold.read(*each), ranges), strict=True
        ):
            np.testing.assert_array_equal(part_uv, whole_uv[:, start + 5000 : stop + 5000])


def test_a_full_disk_changes_no_value(monkeypatch):
    expected_uv = conditioned(tone(3))

    def no_room(**options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", no_room)
    np.testing.assert_array_equal(conditioned(tone(3)), expected_uv)
