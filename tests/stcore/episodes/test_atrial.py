import numpy as np
import pytest

from stcore.episodes.atrial import has_atrial_waves
from tests.support.altered import HeldRecording, analyse
from tests.support.faults import BEAT_MS

QRS_T_UV = np.interp(BEAT_MS, (-40, 0, 44, 170, 260, 340), (0, 1200, 0, 0, 250, 0))
ST_UV = np.interp(BEAT_MS, (0, 40, 230, 330), (0, 200, 200, 0))


def p_wave(at_ms, size_uv=200):
    return size_uv * np.exp(-0.5 * ((BEAT_MS - at_ms) / 22) ** 2)


def flutter(cycle_ms):
    return -120 * (1 - np.cos(2 * np.pi * (BEAT_MS + 60) / cycle_ms))


def is_atrial(added_uv, reference_p_uv, interval_ms):
    return has_atrial_waves(QRS_T_UV + added_uv, QRS_T_UV + reference_p_uv, -60, 44, 104, interval_ms)


@pytest.mark.parametrize("waves_a_beat", [2, 3, 4])
def test_flutter(waves_a_beat):
    assert is_atrial(flutter(240), p_wave(-150, 80), 240 * waves_a_beat)


def test_the_next_p_wave_of_a_long_pr_interval_even_where_the_t_wave_follows_at_once():
    assert is_atrial(p_wave(110) + ST_UV * (BEAT_MS > 130), p_wave(-370), 480)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_retrograde_p_wave_in_a_tachycardia(sign):
    assert is_atrial(sign * p_wave(104), p_wave(-150, 80), 400)
    assert not is_atrial(sign * p_wave(104), p_wave(-150, 80), 1300)


@pytest.mark.parametrize("interval_ms", [380, 480, 750, 1000])
@pytest.mark.parametrize("sign", [-1, 1])
def test_an_st_change_is_spared_though_a_p_wave_lies_a_cycle_before_it(sign, interval_ms):
    assert not is_atrial(sign * ST_UV + p_wave(-140), p_wave(-140), interval_ms)


def test_an_st_change_is_spared_though_the_p_wave_grows_or_a_t_wave_lies_an_interval_before_it():
    assert not is_atrial(ST_UV + p_wave(-146), p_wave(-146, 20), 750)
    assert not is_atrial(ST_UV + p_wave(-170), p_wave(-170) + p_wave(-376), 480)
    assert not is_atrial(ST_UV + p_wave(-346), 0, 900)


def test_what_is_not_measured_is_not_atrial():
    assert not is_atrial(np.nan, 0, 480) and not is_atrial(0, 0, 480) and not is_atrial(ST_UV, 0, np.inf)


@pytest.mark.parametrize("name", ["flutter_as_depression.edf", "long_pr_at_125.edf"])
def test_no_episode_of_atrial_waves_goes_unnamed(inputs_dir, name):
    analysis = analyse(HeldRecording.of(inputs_dir / name))
    listed = (*analysis.episodes, *analysis.near_misses)
    assert listed and "atrial waves" in max(listed, key=lambda each: abs(each.extremum_uv)).evidence.reason


def test_true_ischemia_at_a_high_rate_is_spared(data_dir, inputs_dir):
    for path in (
        data_dir / "stdb/301.hea",
        data_dir / "edb-excerpts/e0808x.hea",
        inputs_dir / "infant_j_late.hea",
    ):
        episodes = analyse(HeldRecording.of(path)).episodes
        assert episodes and not any("atrial waves" in each.evidence.doubts for each in episodes)
