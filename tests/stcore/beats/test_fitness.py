from dataclasses import replace

import numpy as np
import pytest

from stcore.beats.fitness import assess_fitness
from tests.benchmarks.fitness import LABELLED, compare
from tests.support.altered import HeldRecording, analyse
from tests.support.ecg_front import NARROW, ST_STEP, Front, held, hiss, lead_of, steady
from tests.support.measured import info_of

BEAT_S = steady(400)


def summary_of(gain=1.0, st_uv=0.0, **details):
    lead_uv = lead_of(400, BEAT_S, NARROW, gain) + lead_of(400, BEAT_S, ST_STEP, st_uv) + hiss(100_000, 3)
    return analyse(held(lead_uv, **details)).summary


@pytest.mark.parametrize(
    ("recording", "concerns"),
    [
        ({}, ()),
        ({"st_uv": 150}, ()),
        ({"st_uv": -120}, ("resting ST",)),
        ({"st_uv": 230}, ("resting ST",)),
        ({"is_from_wearable": True}, ("high-pass",)),
        ({"gain": 0.25}, ("low voltage",)),
        ({"high_pass_hz": 0.05}, ()),
        ({"high_pass_hz": 0.5, "st_uv": -120}, ("resting ST", "high-pass")),
    ],
)
def test_each_concern_has_its_cause(recording, concerns):
    assert summary_of(**recording).fitness.concerns == concerns


@pytest.mark.parametrize(("share", "percent"), [(0.01, 0), (0.6, 60)])
def test_atrial_pacing_is_named(share, percent):
    front = Front.of(lead_of(60, steady(60)) + hiss(15_000))
    beats, info = replace(front.beats, atrial_paced_share=share), info_of(60, 1)
    fitness = assess_fitness(info, front.averager.signal, beats, ())
    assert (fitness.atrial_paced_percent, "paced" in fitness.concerns) == (percent, percent > 0)


def test_the_resting_level_leaves_out_an_episode():
    summary = summary_of(st_uv=np.interp(BEAT_S, (100, 130, 230, 260), (-40, -300, -300, -40)))
    assert summary.leads[0].resting_st_uv == pytest.approx(-40, abs=8)
    assert not 110 < summary.resting_s < 250
    assert summary.fitness.qrs_ms == pytest.approx(84, abs=10)


@pytest.mark.parametrize(("name", "is_irregular"), [("sel221", True), ("sele0114", False), ("sel821", False)])
def test_sinus_arrhythmia_and_atrial_ectopy_are_not_taken_for_fibrillation(data_dir, name, is_irregular):
    fitness = analyse(HeldRecording.of(data_dir / "qtdb" / f"{name}.hea")).summary.fitness
    assert ("irregular rhythm" in fitness.concerns) == is_irregular


def test_the_concerns_agree_with_the_databases_labels(data_dir):
    compared = compare(data_dir)
    for concern in LABELLED:
        cases = [(labelled, raised) for _, each, labelled, raised in compared if each == concern]
        assert np.mean([labelled == raised for labelled, raised in cases]) >= 0.95, concern
        assert np.mean([raised for labelled, raised in cases if labelled]) >= 0.7, concern
