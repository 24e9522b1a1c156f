"""Single beats and verdicts on rhythm flags, laid over an analysis."""

import numpy as np
import pytest

from stcore.pipeline import Pipeline
from stcore.results import Settings
from stcore.results.edit_values import AddBeat, DeleteBeat, JudgeFlag, LabelBeats
from stcore.results.rhythm import RhythmLimits
from tests.support.ecg_front import held, hiss, lead_of, steady

# At 110 bpm, with a pause from about 200 s.
BEAT_S = np.delete(steady(400, 110), np.s_[366:372])


@pytest.fixture(scope="module")
def pipeline():
    leads_uv = np.array([lead_of(400, BEAT_S, gain=gain) for gain in (1, 0.7)])
    pipeline = Pipeline(held(leads_uv + hiss(leads_uv.shape)))
    yield pipeline
    pipeline.close()


@pytest.fixture(scope="module")
def plain(pipeline):
    return pipeline.run(Settings())


@pytest.fixture
def edited(pipeline, plain):
    return lambda *edits, **settings: pipeline.run(Settings(**settings), edits, plain)


def kinds(analysis):
    return [flag.kind for flag in analysis.rhythm_flags]


def test_a_relabelled_beat_leaves_the_averages_and_comes_back(edited, plain):
    ventricular = LabelBeats(BEAT_S[50] + 0.1, BEAT_S[50] + 0.1, "V")
    after = edited(ventricular)
    assert (after.beats.label[50], after.beats.shape[50]) == ("V", 0)
    assert not after.weight[50].any() and np.isnan(after.beats.knot_uv[50]).all()
    assert np.array_equal(np.delete(after.beats.noise_uv, 50, 0), np.delete(plain.beats.noise_uv, 50, 0))
    back = edited(ventricular, LabelBeats(BEAT_S[50], BEAT_S[50], "N"))
    assert back.beats.shape[50] == 1 and back.weight[50].all()
    assert plain.beats.is_normal.all()


def test_a_selection_makes_a_wide_run_whatever_the_signal_shows(edited):
    run = LabelBeats(BEAT_S[50] - 0.1, BEAT_S[54] + 0.1, "V")
    assert edited(run).rhythm_flags[0].text.startswith("wide run of 5 beats")
    assert kinds(edited(run, LabelBeats(run.start_s, run.end_s, "Q"))) == ["pause"]
    assert kinds(edited(LabelBeats(run.start_s, BEAT_S[52] + 0.1, "V"))) == ["pause"]


def test_a_beat_deleted_from_a_run_is_not_counted_again(edited):
    run = LabelBeats(BEAT_S[50], BEAT_S[53], "V")
    assert kinds(edited(run, DeleteBeat(BEAT_S[51]))) == ["pause"]


def test_deleted_beats_leave_a_pause_and_a_rate(edited, plain):
    after = edited(*map(DeleteBeat, BEAT_S[50:55]))
    assert len(after.beats) == len(plain.beats) - 5
    assert kinds(after) == ["pause", "pause"]
    assert after.beats.hr_bpm[50] == pytest.approx(60 / (BEAT_S[55] - BEAT_S[49]), rel=0.01)
    assert after.trends.hr_bpm[15] < plain.trends.hr_bpm[15] - 15


@pytest.mark.parametrize("label", ["N", "V", "Q"])
def test_an_added_beat_ends_a_pause(edited, plain, label):
    (pause,) = plain.rhythm_flags
    after = edited(AddBeat(pause.focus_s, label))
    assert after.beats.time_s[366] == pytest.approx(pause.focus_s, abs=0.15)
    assert (after.beats.label[366], kinds(after)) == (label, [])


def test_an_added_beat_snaps_to_its_complex_and_is_measured(edited, plain):
    after = edited(DeleteBeat(BEAT_S[50]), AddBeat(BEAT_S[50] + 0.06))
    assert np.array_equal(after.beats.sample, plain.beats.sample)
    assert np.allclose(after.levels.st_uv[50], plain.levels.st_uv[50], atol=1)
    assert np.array_equal(after.beats.hr_bpm, plain.beats.hr_bpm, equal_nan=True)


def test_an_edit_that_a_new_analysis_has_overtaken_does_no_harm(edited, plain):
    gone_s = plain.rhythm_flags[0].focus_s
    after = edited(DeleteBeat(gone_s), LabelBeats(gone_s, gone_s, "V"), AddBeat(BEAT_S[50], "S"))
    assert np.flatnonzero(after.beats.label != plain.beats.label).tolist() == [50]


def test_edits_give_the_same_from_scratch_and_under_another_method(pipeline, edited):
    edits = DeleteBeat(BEAT_S[20]), LabelBeats(BEAT_S[50], BEAT_S[54], "V")
    after, fresh = edited(*edits), pipeline.run(Settings(), edits)
    assert np.array_equal(after.deviation_uv, fresh.deviation_uv, equal_nan=True)
    assert np.array_equal(edited(*edits, method="jager").beats.label, after.beats.label)


def test_a_verdict_follows_its_flag_until_that_has_doubled(edited, plain):
    (pause,) = plain.rhythm_flags
    rejected = JudgeFlag("pause", pause.onset_s, pause.end_s, "rejected")
    assert edited(rejected, DeleteBeat(BEAT_S[365])).rhythm_flags[0].status == "rejected"
    assert edited(rejected, *map(DeleteBeat, BEAT_S[356:366])).rhythm_flags[0].status == "automatic"


def test_a_confirmed_flag_outlives_a_new_limit_but_not_a_correction_of_its_beats(edited, plain):
    (pause,) = plain.rhythm_flags
    confirmed = JudgeFlag("pause", pause.onset_s, pause.end_s, "confirmed")
    (kept,) = edited(confirmed, rhythm=RhythmLimits(pause_s=6)).rhythm_flags
    assert (kept.text, kept.status) == (pause.text, "confirmed")
    assert edited(confirmed, AddBeat(pause.focus_s)).rhythm_flags == ()
