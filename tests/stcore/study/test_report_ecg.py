from dataclasses import replace

import numpy as np
import pytest

from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import Status
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.simulate import Scenario, StChange, write_holter
from stcore.study.open_study import OpenStudy
from stcore.study.report_ecg import gather_ecg

CHANGES = StChange(400, 700, (-200, -140), hr_rise_bpm=40), StChange(1100, 1300, (0, 0, 330), hr_rise_bpm=0)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path, _ = write_holter(Scenario(duration_s=1600, st_changes=CHANGES), tmp_path_factory.mktemp("ecg"))
    with OpenStudy.read(path) as opened:
        yield opened


def gathered(study, **changes):
    reviewed = replace(study.reviewed(), analysis=replace(study.analysis, **changes))
    return gather_ecg(reviewed, study.recording, study.pipeline.averager(study.analysis))


def test_the_strips_show_rest_the_highest_rate_and_the_largest_change(study):
    ecg = gathered(study)
    assert not any(change.start_s < ecg.rest.time_s < change.end_s for change in CHANGES)
    assert 400 < ecg.highest_rate.time_s < 700 and 1100 < ecg.largest_deviation.time_s < 1300
    pair = ecg.episodes[0].pairs[0]
    difference_uv = np.interp(pair.peak.reading.st_ms, BEAT_TIME_MS, pair.peak.wave_uv - pair.rest.wave_uv)
    assert difference_uv == pytest.approx(-200, abs=30)


def test_the_largest_change_is_never_one_that_the_reader_rejected(study):
    *kept, last = study.analysis.episodes
    ecg = gathered(study, episodes=(*kept, replace(last, status=Status.REJECTED)))
    assert 400 < ecg.largest_deviation.time_s < 700 and len(ecg.episodes) == 1


def test_beats_with_no_st_level_still_get_an_average(study):
    levels = replace(study.analysis.levels, st_uv=np.full_like(study.analysis.levels.st_uv, np.nan))
    summary = replace(study.analysis.summary, resting_s=None)
    for unmeasured, measured in zip(
        gathered(study, levels=levels, summary=summary).resting_beats,
        gathered(study).resting_beats,
        strict=True,
    ):
        assert unmeasured.reading is None
        assert np.corrcoef(unmeasured.wave_uv, measured.wave_uv)[0, 1] > 0.9


@pytest.mark.parametrize("pause_s", [2.6, 9.5, 25])
def test_the_strip_of_a_pause_holds_the_beats_on_both_sides(study, pause_s):
    flags = RhythmFlag(FlagKind.PAUSE, 100, 102.5), RhythmFlag(FlagKind.PAUSE, 200.4, 200.4 + pause_s)
    (strip,) = gathered(study, rhythm_flags=flags).flags
    end_s = strip.start_s + strip.signal_uv.shape[1] / study.analysis.info.rate_hz
    assert strip.start_s < flags[1].onset_s - 0.5 and flags[1].end_s + 0.5 < end_s
