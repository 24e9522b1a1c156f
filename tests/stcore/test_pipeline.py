from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from stcore.errors import SettingsError
from stcore.methods.registry import METHOD_NAMES, parameters_of
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.results import Settings
from stcore.results.edit_values import (
    AddBeat,
    AddShift,
    DeleteBeat,
    Exclude,
    JudgeEpisode,
    LabelBeats,
    MovePoint,
    PinReference,
)
from stcore.runtime.job import CancelledError, Job
from stcore.simulate import NoiseBurst, Scenario, StChange, write_holter
from tests.support.altered import HeldRecording, analyse

STAGES = [
    "beats",
    "weight",
    "automatic_points",
    "levels",
    "automatic_reference_uv",
    "deviation_uv",
    "automatic_episodes",
    "episodes",
]


@pytest.fixture(scope="module")
def pipeline(tmp_path_factory):
    scenario = Scenario(
        duration_s=2000,
        st_changes=(StChange(start_s=800, end_s=1200, peak_uv=(-220, -140)),),
        ventricular_per_hour=120,
        noise_bursts=(NoiseBurst(300, 360, rms_uv=400),),
    )
    path, _ = write_holter(scenario, tmp_path_factory.mktemp("pipeline"))
    with open_recording(path) as recording:
        pipeline = Pipeline(recording)
        yield pipeline
        pipeline.close()


def assert_identical(left, right, name="analysis"):
    if isinstance(left, np.ndarray):
        np.testing.assert_array_equal(left, right, err_msg=name)
    elif is_dataclass(left):
        for each in fields(left):
            assert_identical(getattr(left, each.name), getattr(right, each.name), f"{name}.{each.name}")
    else:
        assert left == right, name


def first_stage_rerun(before, after):
    return next((name for name in STAGES if getattr(before, name) is not getattr(after, name)), None)


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_results_depend_on_neither_threads_nor_chunks(pipeline, method):
    alone = pipeline.run(Settings(method), job=Job(threads=1, chunk_s=5000))
    fresh = Pipeline(pipeline.recording)
    assert_identical(alone, fresh.run(Settings(method), job=Job(threads=3, chunk_s=137)))
    fresh.close()


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_rerun_gives_what_a_run_from_scratch_gives(pipeline, method):
    beat_s = pipeline.run(Settings()).beats.time_s
    edits = [Exclude(900, 960, lead=1), MovePoint("j", 700, 1000, 12), AddShift(1500), Exclude(0, 70)]
    edits += [
        PinReference(0, 500, 40),
        MovePoint("irp", 400, 600, -8),
        DeleteBeat(float(beat_s[1100])),
        AddBeat(1000.4),
        LabelBeats(1400, 1430, "V"),
    ]
    analysis = pipeline.run(Settings())
    for count in (1, 2, 4, 3, 5, 6, 7, 8, 9, 6):
        analysis = pipeline.run(Settings(method), edits[:count], analysis)
        assert_identical(analysis, pipeline.run(Settings(method), edits[:count]))


@pytest.mark.parametrize("method", METHOD_NAMES[1:])
def test_a_published_method_can_give_way_to_the_default(pipeline, method):
    assert_identical(pipeline.run(Settings(), (), pipeline.run(Settings(method))), pipeline.run(Settings()))


@pytest.mark.parametrize(
    ("edit", "stage"),
    [
        (Exclude(100, 200), "weight"),
        (MovePoint("j", 100, 200, 8), "levels"),
        (AddShift(1500), "automatic_reference_uv"),
        (PinReference(0, 500, 40), "deviation_uv"),
        (JudgeEpisode(0, 800, 1200, "rejected"), "episodes"),
    ],
)
def test_an_edit_reruns_only_what_follows_it(pipeline, edit, stage):
    before = pipeline.run(Settings())
    assert first_stage_rerun(before, pipeline.run(Settings(), [edit], before)) == stage


@pytest.mark.parametrize(
    ("settings", "stage"),
    [
        (Settings(), None),
        (Settings(protocol="C"), "automatic_episodes"),
        (Settings(parameters=(("trends.samples", 15),)), "automatic_reference_uv"),
        (Settings(parameters=(("reading.under_100_bpm_ms", 60),)), "levels"),
        (Settings(parameters=(("averaging.span_s", 30),)), "automatic_points"),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(pipeline, settings, stage):
    before = pipeline.run(Settings())
    assert first_stage_rerun(before, pipeline.run(settings, (), before)) == stage


def test_moving_j_in_a_span_reads_only_that_part_of_the_signal(pipeline, monkeypatch):
    before, reads, read = pipeline.run(Settings()), [], pipeline.signal.read
    monkeypatch.setattr(pipeline.signal, "read", lambda *span: reads.append(span) or read(*span))
    pipeline.run(Settings(), [MovePoint("j", 500, 600, 8)], before)
    assert 480 < np.min(reads) / 250 < np.max(reads) / 250 < 620


def test_a_run_reports_progress_and_can_be_cancelled(pipeline):
    stages = []

    def cancel_at_points(stage, fraction):
        stages.append(stage)
        if stage == "Finding J points":
            job.cancel()

    job = Job(cancel_at_points)
    with pytest.raises(CancelledError):
        pipeline.run(Settings(), job=job)
    assert len(set(stages)) > 1
    assert stages[-1] == "Finding J points"


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_parameter_works_at_both_of_its_limits(pipeline, method):
    short = Pipeline(HeldRecording(pipeline.recording.info, pipeline.recording.read(700 * 250, 1100 * 250)))
    before = short.run(Settings(method))
    for parameter in parameters_of(method):
        assert parameter.low <= parameter.default <= parameter.high
        for value in (parameter.low, parameter.high):
            after = short.run(Settings(method, parameters=((parameter.name, value),)), (), before)
            assert not np.isinf(after.deviation_uv).any()
    short.close()


@pytest.mark.parametrize("method", METHOD_NAMES)
@pytest.mark.parametrize("sample_count", [1, 250, 2500, 100_000])
@pytest.mark.parametrize("level_uv", [0, np.nan])
def test_a_recording_without_beats_says_that_nothing_was_analysed(pipeline, method, sample_count, level_uv):
    analysis = analyse(
        HeldRecording(pipeline.recording.info, np.full((3, sample_count), level_uv)), method=method
    )
    assert not analysis.summary.is_assessable
    assert "Nothing could be analysed" in analysis.summary.warnings[-1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(method="other"), "no method 'other'"),
        (Settings(protocol="D"), "no protocol 'D'"),
        (Settings(parameters=(("trends.other", 1),)), "no parameter 'trends.other'"),
        (Settings(parameters=(("trends.samples", 0),)), "from 1 to 61"),
        (Settings(parameters=(("trends.samples", np.nan),)), "from 1 to 61"),
        (Settings(parameters=(("trends.samples", 2.5),)), "whole number"),
    ],
)
def test_wrong_settings_are_named(pipeline, settings, message):
    with pytest.raises(SettingsError, match=message):
        pipeline.run(settings)
