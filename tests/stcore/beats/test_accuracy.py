"""Floors on real recordings. The detector's rules and the network's weights were both made with these."""

import numpy as np
import pytest

from stcore.evaluate.figures import figures_of, pool
from stcore.evaluate.records import score_analysis
from stcore.recording.formats import open_recording
from tests.support.altered import HeldRecording, analyse, remixed, turn
from tests.support.ecg_front import Front


def figures(folder, names):
    scores = []
    for name in names.split():
        with open_recording(folder / f"{name}.hea") as recording:
            scores.append(score_analysis(analyse(recording), recording))
    return figures_of(pool(scores))


def test_beats_and_screening_on_hard_records(data_dir):
    found = figures(data_dir / "mitdb", "104 108 203 207 208 223")
    assert min(found["beat_se"], found["beat_ppv"]) >= 99.3
    assert found["ventricular_used"] <= 1
    assert found["normal_used"] >= 80


def test_j_point_and_st_level(data_dir):
    names = " ".join(path.stem for path in sorted((data_dir / "qtdb").glob("*.hea"))[::5])
    found = figures(data_dir / "qtdb", names)
    assert found["j_found"] >= 98
    assert abs(found["j_bias_ms"]) <= 2
    assert found["j_sd_ms"] <= 9.2
    assert found["j_mae_ms"] <= 6.9
    assert found["st_median_error_uv"] <= 5.5


def test_a_paced_record_is_named_so(data_dir):
    recording = HeldRecording.of(data_dir / "mitdb" / "104.hea", 600)
    assert np.mean(Front.of(recording.leads_uv, 360).beats.label == "/") > 0.65


@pytest.mark.parametrize("degrees", [40, 90, 180])
def test_beats_stay_usable_through_an_axis_shift(data_dir, degrees):
    recording = remixed(HeldRecording.of(data_dir / "edb" / "e1304x.hea", 600), turn(degrees), 300, 340)
    front = Front.of(recording.leads_uv)
    assert front.used[front.between(290, 350)].mean() > 0.85


@pytest.mark.parametrize("name", ["em", "ma", "bw"])
def test_recorded_noise_alone_gives_no_usable_beats(data_dir, name):
    assert not Front.of(HeldRecording.of(data_dir / "nstdb" / f"{name}.hea", 900).leads_uv, 360).used.any()
