"""The reference beat: what it is made of, and that it is what is subtracted."""

from contextlib import closing

import numpy as np
import pytest

from stcore.measure.levels import level_of
from stcore.pipeline import Pipeline
from stcore.reference.alignment import delayed, laid_on
from stcore.reference.comparison import compare
from stcore.results import Settings
from stcore.results.edit_values import (
    ChooseReferenceBeat,
    JudgeShift,
    MovePoint,
    PinReference,
    UnpinReference,
)
from tests.support.altered import analyse
from tests.support.morphs import PLAIN_UV, R_WAVE, ST_SEGMENT, changing, ecg_of, in_first_lead

DEPRESSION = in_first_lead(-200 * ST_SEGMENT), 500, 800, 60
TURN = in_first_lead(150 * ST_SEGMENT - 800 * R_WAVE), 1200, np.inf, 5


@pytest.fixture(scope="module")
def run():
    with closing(Pipeline(changing(DEPRESSION, TURN, duration_s=5400))) as pipeline:
        plain = pipeline.run(Settings())

        def run(*edits):
            return pipeline.run(Settings(), edits, plain)

        run.pipeline = pipeline
        yield run


def at(trend, *times_s):
    return trend[np.array(times_s) // 2, 0]


@pytest.mark.parametrize(
    "edits", [(), (MovePoint("j", 0, 900, 70), MovePoint("irp", 0, 900, -60)), (PinReference(0, 650, 80),)]
)
def test_the_deviation_is_the_difference_of_the_two_beats_that_are_drawn(run, edits):
    analysis = run(*edits)
    for beat in analysis.beats.time_s.searchsorted((200, 650, 2000)):
        pair = compare(analysis, run.pipeline.averager(analysis), beat)
        points = analysis.points.irp_ms[beat], analysis.levels.st_ms[beat], run.pipeline.reading(analysis)
        row = round(analysis.beats.time_s[beat] / 2)
        assert pair.is_subtracted
        difference_uv = level_of(pair.difference_uv, *points) - pair.offset_uv
        assert difference_uv == pytest.approx(analysis.deviation_uv[row], abs=5)


def test_it_leaves_out_an_episode_and_never_reaches_across_a_shift(run):
    plain = run()
    assert at(plain.deviation_uv, 300, 650, 1160, 1240) == pytest.approx([0, -200, 0, 0], abs=10)
    assert np.abs(plain.deviation_uv[1180 // 2 : 1220 // 2]).max() < 30
    assert len(plain.reference_beats.waves_uv) < 50


def test_after_a_rejected_shift_the_earlier_beat_holds_for_an_hour(run):
    rejected = run(JudgeShift(1200, "rejected"))
    assert at(rejected.deviation_uv, 1160, 1300, 4790, 5000) == pytest.approx([0, 150, 150, 0], abs=12)
    assert (rejected.episodes[-1].onset_s, rejected.episodes[-1].direction) == (
        pytest.approx(1200, abs=10),
        "elevation",
    )


def test_a_chosen_beat_holds_for_its_span_until_it_is_given_back(run):
    choice = ChooseReferenceBeat(650, 0, 1000)
    assert at(run(choice).deviation_uv, 200, 650, 1100) == pytest.approx([200, 0, 0], abs=10)
    assert [each.direction for each in run(choice).episodes] == ["elevation"] * 2
    given_back = run(choice, UnpinReference(100, 300))
    assert at(given_back.deviation_uv, 50, 200, 400) == pytest.approx([200, 0, 200], abs=10)


def test_a_pin_is_an_offset_that_a_later_move_of_j_does_not_disturb(run):
    pins, move = (PinReference(0, 100, 130), PinReference(0, 400, 130)), MovePoint("j", 0, 450, 90)
    assert at(run(*pins).reference_uv, 100, 250, 400) == pytest.approx(130, abs=0.01)
    assert run(*pins).episodes[0].onset_s < 100
    assert at(run(*pins, move).deviation_uv, 250) == pytest.approx(at(run(*pins).deviation_uv, 250), abs=8)
    assert at(run(move, *pins).reference_uv, 100, 400) == pytest.approx(130, abs=0.01)


@pytest.mark.parametrize("lag_ms", [-22, 1.5, 30])
def test_beats_are_laid_on_each_other_by_the_qrs_whatever_their_st_level(lag_ms):
    wave_uv = delayed((PLAIN_UV - 200 * ST_SEGMENT)[None].astype(np.float32), np.array([lag_ms]))[0]
    expected_uv = delayed(PLAIN_UV[None], np.array([lag_ms]))[0]
    assert np.abs(laid_on(wave_uv, PLAIN_UV.astype(np.float32)) - expected_uv).max() < 90


def test_it_follows_drift_and_a_lasting_step():
    def wave_at(time_s):
        return PLAIN_UV + ST_SEGMENT * (time_s / 200 + 55 * np.clip((time_s - 3600) / 30, 0, 1))

    analysis = analyse(ecg_of(wave_at, 7200))
    assert np.abs(at(analysis.deviation_uv, 900, 3300, 3900, 6300)).max() < 20
