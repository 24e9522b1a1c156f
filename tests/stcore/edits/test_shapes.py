import numpy as np
import pytest

from stcore.edits.points import anchor_moves
from stcore.measure.levels import earliest_j_ms
from stcore.pipeline import Pipeline
from stcore.results import Settings
from stcore.results.edit_values import Exclude, MarkShape, MergeShapes, MovePoint, PinReference, ResetPoint
from tests.stcore.test_pipeline import assert_identical
from tests.support.ecg_front import NARROW, ST_STEP, WIDE, held, hiss, lead_of, steady
from tests.support.shapes import within

BEAT_S = steady(900)
IS_BLOCKED = within(BEAT_S, [(200, 350), (600, 700)])


@pytest.fixture(scope="module")
def pipeline():
    lead_uv = lead_of(900, BEAT_S[~IS_BLOCKED], NARROW) + lead_of(900, BEAT_S[IS_BLOCKED], WIDE)
    lead_uv += lead_of(900, BEAT_S, ST_STEP, 50) + hiss(225_000)
    pipeline = Pipeline(held([lead_uv, -0.6 * lead_uv]))
    yield pipeline
    pipeline.close()


@pytest.fixture(scope="module")
def plain(pipeline):
    return pipeline.run(Settings())


@pytest.mark.parametrize(("kind", "label"), [("ventricular", "V"), ("paced", "/"), ("artefact", "Q")])
def test_a_shape_that_is_marked_is_no_longer_measured_until_it_is_conducted_again(
    pipeline, plain, kind, label
):
    edits = [MarkShape(plain.shapes[1].example_s, kind)]
    marked = pipeline.run(Settings(), edits, plain)
    assert [(shape.kind, shape.count) for shape in marked.shapes][1] == (kind, IS_BLOCKED.sum())
    assert set(marked.beats.label[IS_BLOCKED]) == {label}
    assert np.isnan(marked.deviation_uv[220 // 2 : 330 // 2]).all()
    assert marked.automatic_beats is plain.beats
    again = pipeline.run(Settings(), [*edits, MarkShape(edits[0].time_s, "conducted")], marked)
    np.testing.assert_array_equal(again.deviation_uv, plain.deviation_uv)


def test_ventricular_beats_that_the_reader_calls_conducted_are_measured():
    early_s = BEAT_S[2::4] - 0.2
    lead_uv = lead_of(900, np.delete(BEAT_S, slice(2, None, 4))) + lead_of(900, early_s, WIDE) + hiss(225_000)
    pipeline = Pipeline(held(lead_uv))
    before = pipeline.run(Settings())
    assert (before.shapes[1].kind, before.shapes[1].is_measured) == ("ventricular", False)
    after = pipeline.run(Settings(), [MarkShape(early_s[9], "conducted")], before)
    pipeline.close()
    assert after.shapes[1].is_measured
    assert np.isfinite(after.levels.st_uv[after.beats.shape == 2]).mean() > 0.95


def test_merged_shapes_share_one_reference(pipeline, plain):
    merged = pipeline.run(
        Settings(), [MergeShapes(*(shape.example_s for shape in plain.shapes[::-1]))], plain
    )
    assert [(shape.number, shape.count) for shape in merged.shapes] == [(1, len(BEAT_S))]
    first = np.flatnonzero(IS_BLOCKED)[0]
    assert np.ptp(plain.reference_beats.place[[first - 1, first]]) > 1
    assert np.ptp(merged.reference_beats.place[[first - 1, first]]) < 1


def test_an_average_holds_one_shape_only(pipeline, plain):
    averager, last = pipeline.averager(plain), np.flatnonzero(IS_BLOCKED)[0] - 1
    own_uv, other_uv = (pipeline.shape_average(plain, shape) for shape in plain.shapes)
    assert np.abs(averager.averages(np.array([last, last + 1])) - [own_uv, other_uv])[..., 60:190].max() < 150
    assert (
        averager.members(last)[:, 0].tolist()
        == (~IS_BLOCKED)[averager.windows.first[last] : averager.windows.stop[last]].tolist()
    )


def test_a_point_is_moved_and_reset_for_one_shape_over_the_whole_recording(pipeline, plain):
    move = MovePoint("j", 0, 900, 12, shape_s=plain.shapes[1].example_s)
    moved = pipeline.run(Settings(), [move], plain)
    np.testing.assert_allclose(moved.points.j_ms - plain.points.j_ms, 12 * IS_BLOCKED, atol=1e-4)
    reset = pipeline.run(
        Settings(), [move, ResetPoint("j", 0, 900, shape_s=plain.shapes[0].example_s)], moved
    )
    np.testing.assert_array_equal(reset.points.j_ms, moved.points.j_ms)


def test_a_pin_in_one_shape_passes_through_its_level_and_makes_no_step_at_a_flip(pipeline, plain):
    level_uv = float(plain.reference_uv[300 // 2, 0]) + 30
    pins = [PinReference(0, 300, level_uv), PinReference(0, 500, float(plain.reference_uv[500 // 2, 0]) + 30)]
    pinned = pipeline.run(Settings(), pins, plain)
    assert pinned.reference_uv[300 // 2, 0] == pytest.approx(level_uv, abs=0.01)
    assert np.abs(pinned.deviation_uv[300 // 2 : 500 // 2, 0] + 30).max() < 15


def test_edits_of_several_shapes_give_what_a_run_from_scratch_gives(pipeline, plain):
    edits = [
        MovePoint("j", 340, 420, 8),
        Exclude(590, 610),
        MarkShape(300, "paced"),
        MovePoint("irp", 0, 90, -4),
    ]
    analysis = plain
    for count in (1, 2, 4):
        analysis = pipeline.run(Settings(), edits[:count], analysis)
        assert_identical(analysis, pipeline.run(Settings(), edits[:count]))


@pytest.mark.parametrize("point", ["j", "irp"])
def test_a_moved_point_stays_where_it_was_put_when_the_automatic_one_changes(pipeline, plain, point):
    edits = anchor_moves([MovePoint(point, 20, 150, 10), MovePoint(point, 20, 150, -4)], plain)
    moved, other, other_moved = (
        getattr(pipeline.run(Settings(method), each, plain).points, f"{point}_ms")[40:150]
        for method, each in (("isoline", edits), ("smrdel", ()), ("smrdel", edits))
    )
    automatic = getattr(plain.points, f"{point}_ms")[40:150]
    np.testing.assert_allclose(moved - automatic, 6, atol=1e-4)
    assert abs(np.nanmedian(other - automatic)) > 1.5
    assert np.nanmedian(other_moved - moved) == pytest.approx(0, abs=0.75)


def test_j_cannot_lie_on_the_steep_part_of_the_qrs(pipeline, plain):
    j_ms = plain.points.j_ms[50]
    assert j_ms - 12 <= earliest_j_ms(pipeline.averager(plain).averages(np.array([50]))[0]) <= j_ms + 2


def test_a_fixed_measuring_point_holds_for_every_beat(pipeline, plain):
    fixed = pipeline.run(Settings(measuring_point_ms=60), (), plain)
    np.testing.assert_allclose(fixed.levels.st_ms - fixed.points.j_ms, 60, atol=1e-4)
