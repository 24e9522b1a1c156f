"""Each published method as a whole, on synthetic recordings with known truth and on real ones."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from stcore.evaluate.figures import figures_of
from stcore.evaluate.records import score_analysis
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.results import Deflection, Pattern, Settings, Status
from stcore.results.edit_values import AddShift, Exclude, JudgeEpisode, MovePoint
from stcore.simulate import TWELVE_LEADS, AxisShift, LooseLead, Scenario, StChange, write_holter
from tests.support.altered import HeldRecording, analyse, remixed, turn

METHODS = ("smrdel", "jager", "uchaipichat")
DEPRESSION = StChange(start_s=500, end_s=800, peak_uv=(-350,), hr_rise_bpm=0)


def held(folder, **scenario):
    return HeldRecording.of(write_holter(Scenario(**scenario), folder)[0])


@pytest.fixture(
    scope="module", params=[("V5",), ("V5", *(name for name in TWELVE_LEADS if name != "V5"))], ids=len
)
def recording(request, tmp_path_factory):
    loose = (LooseLead(0, 1500, lead=5),) if len(request.param) > 1 else ()
    folder = tmp_path_factory.mktemp("leads")
    return held(
        folder, duration_s=1500, lead_names=request.param, st_changes=(DEPRESSION,), loose_leads=loose
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_depression_is_found_and_can_be_edited_on_one_lead_and_on_twelve(recording, method):
    with closing(Pipeline(recording)) as pipeline:
        before = pipeline.run(Settings(method))

        def edited(edit):
            return pipeline.run(Settings(method), [edit], before)

        def in_first_lead(analysis):
            return [each for each in analysis.episodes if each.lead == 0 and each.extremum_uv < 0]

        (episode,) = in_first_lead(before)
        assert episode.extremum_s == pytest.approx(650, abs=60)
        assert episode.extremum_uv == pytest.approx(-350, abs=90)
        assert before.summary.leads[0].deflection == Deflection.NEGATIVE
        assert before.summary.leads[0].analysed_s > 1300

        assert not in_first_lead(edited(Exclude(480, 820)))
        (judged,) = in_first_lead(edited(JudgeEpisode(0, episode.onset_s, episode.end_s, "rejected")))
        assert judged.status == Status.REJECTED
        # Reading 60 ms later climbs the T wave.
        rise_uv = edited(MovePoint("j", 100, 300, 60)).trends.level_uv[:, 0] - before.trends.level_uv[:, 0]
        assert (rise_uv[100] > 20, rise_uv[200]) == (True, 0)


@pytest.mark.parametrize("method", METHODS)
def test_a_shift_that_the_reader_adds_takes_its_false_episode_away(tmp_path, method):
    # Too near the end for any method to find it.
    shifted = held(tmp_path, duration_s=1100, lead_names=("V5",), shifts=(AxisShift(980, (-300,)),))
    with closing(Pipeline(shifted)) as pipeline:
        before = pipeline.run(Settings(method))
        assert len(before.episodes) == 1
        assert pipeline.run(Settings(method), [AddShift(980)], before).episodes == ()


@pytest.mark.parametrize("method", ["smrdel", "jager"])
def test_real_leads_that_are_remixed_give_a_shift_and_no_episode(data_dir, method):
    quiet = HeldRecording.of(data_dir / "qtdb" / "sel117.hea")
    analysis = analyse(remixed(quiet, turn(40), 450, over_s=10), method=method)
    assert [shift.time_s for shift in analysis.shifts] == pytest.approx([450], abs=30)
    assert analysis.episodes == ()


@pytest.mark.parametrize(("method", "found"), [("smrdel", 2), ("jager", 1), ("uchaipichat", 2)])
def test_the_cardiologists_depressions_are_found(data_dir, method, found):
    # The two overlap in time, so they are one episode of Jager's vector.
    with open_recording(data_dir / "edb" / "e1304x.hea") as recording:
        analysis = analyse(recording, method=method)
        score = score_analysis(analysis, recording)
    assert score.tally["episodes_found"] == found
    assert figures_of(score)["normal_used"] > 90
    assert analysis.summary.pattern == Pattern.CAD


@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_measured_in_a_gap_and_no_episode_spans_one(tmp_path, method):
    whole = held(tmp_path, duration_s=2400, lead_names=("V5",), st_changes=(DEPRESSION,))
    gaps = (640.0, 660.0), (1000.0, 1100.0), (1103.0, 1200.0)
    for start_s, end_s in gaps:
        whole.leads_uv[:, int(start_s * 250) : int(end_s * 250)] = np.nan
    analysis = analyse(HeldRecording(replace(whole.info, gaps=gaps), whole.leads_uv), method=method)
    assert np.isnan(analysis.deviation_uv[[325, 525, 575]]).all()
    np.testing.assert_array_equal(np.isnan(analysis.deviation_uv), np.isnan(analysis.trends.level_uv))
    assert analysis.episodes
    assert not any(each.onset_s < 650 < each.end_s for each in analysis.episodes)


def test_uchaipichat_reports_a_steady_offset_as_an_episode(tmp_path):
    offset = held(tmp_path, duration_s=400, lead_names=("V5",), shifts=(AxisShift(-100, (-250,)),))
    assert analyse(offset, method="uchaipichat").summary.burden_s == pytest.approx(400, abs=10)
    assert analyse(offset, method="smrdel").episodes == analyse(offset, method="jager").episodes == ()


@pytest.mark.parametrize(
    ("method", "is_measured"), [("smrdel", True), ("jager", False), ("uchaipichat", True)]
)
def test_ten_seconds_are_measured_unless_the_paper_needs_more(tmp_path, method, is_measured):
    analysis = analyse(held(tmp_path, duration_s=10), method=method)
    assert np.isfinite(analysis.levels.st_uv).any() == is_measured
    assert not analysis.summary.is_assessable
