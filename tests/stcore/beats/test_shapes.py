"""A changed QRS is never called ischemia, and ischemia is never called a changed QRS."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Kind, ShapeKind
from stcore.series import nearest
from tests.support.altered import HeldRecording, analyse, episodes_not_in, remixed, turn
from tests.support.ecg_front import NARROW, PACED, ST_STEP, WIDE, Front, held, hiss, lead_of, steady
from tests.support.shapes import coming_and_going, with_block, within


@cache
def analysed(path):
    recording = HeldRecording.of(path)
    return recording, analyse(recording)


@pytest.fixture
def e1304x(data_dir):
    """Quiet for 34 minutes, and then ischemic for 20."""
    return analysed(data_dir / "edb" / "e1304x.hea")


def conducted(analysis):
    return [shape for shape in analysis.shapes if shape.kind == ShapeKind.CONDUCTED]


@pytest.mark.parametrize(
    ("name", "concern", "measured"),
    [
        ("mitdb-conduction/107", "paced", 0),
        ("mitdb-conduction/109", "wide QRS", 1),
        ("mitdb-conduction/212", "changing conduction", 1),
        ("mitdb-conduction/230", "changing conduction", 1),
        ("qtdb/sel230", "changing conduction", 1),
        ("qtdb/sel231", "changing conduction", 1),
    ],
)
def test_pacing_and_conduction_give_a_concern_and_no_ischemia(data_dir, name, concern, measured):
    _, analysis = analysed(data_dir / f"{name}.hea")
    assert concern in analysis.summary.fitness.concerns
    assert not [episode for episode in analysis.episodes if episode.kind == Kind.ISCHEMIC]
    assert np.isfinite(analysis.deviation_uv).mean(axis=0) == pytest.approx(measured, abs=0.06)


def test_the_shapes_are_those_that_the_cardiologists_marked(data_dir):
    recording, analysis = analysed(data_dir / "mitdb-conduction" / "212.hea")
    marks = read_annotations(data_dir / "mitdb-conduction" / "212.atr", recording.info.rate_hz)
    shape = analysis.beats.shape[nearest(analysis.beats.time_s, marks.time_s)]
    for code, number in (("R", 1), ("N", 2)):
        assert np.mean(shape[np.asarray(marks.symbol) == code] == number) > 0.98
    blocked, normal = conducted(analysis)
    assert normal.qrs_ms < 100 < 120 < blocked.qrs_ms


@pytest.mark.parametrize(
    ("kind", "length_s"), [("right", 10), ("left", 45), ("mild", 150), ("pre-excited", 150), ("right", 600)]
)
def test_a_block_that_comes_and_goes_adds_no_episode_and_hides_none(e1304x, kind, length_s):
    recording, plain = e1304x
    spans_s = coming_and_going(1500, length_s)
    blocked = analyse(with_block(recording, plain, within(plain.beats.time_s, spans_s), kind))
    assert "changing conduction" in blocked.summary.fitness.concerns
    assert plain.episodes
    assert episodes_not_in(blocked, plain) == episodes_not_in(plain, blocked) == []


@pytest.mark.parametrize("every", [1, 2])
def test_an_episode_is_found_in_a_lasting_block_and_in_one_of_every_second_beat(e1304x, every):
    recording, plain = e1304x
    is_blocked = (plain.beats.time_s > 1000) & (np.arange(len(plain.beats)) % every == 0)
    blocked = analyse(with_block(recording, plain, is_blocked))
    assert len(conducted(blocked)) == 2
    assert episodes_not_in(plain, blocked) == []
    assert min(episode.onset_s for episode in blocked.episodes) > 2000
    assert np.isfinite(blocked.deviation_uv).mean() > 0.97


@pytest.mark.parametrize(
    ("step_uv", "ramp_ms", "spans_s"),
    [
        (-300, 4, [(700, 760)]),
        (300, 20, [(500, 1100)]),
        (-500, 40, [(start_s, start_s + 60) for start_s in range(400, 1300, 150)]),
        (400, 20, [(start_s, start_s + 90) for start_s in range(400, 1300, 240)]),
    ],
)
def test_a_square_st_change_with_the_same_qrs_stays_an_episode(e1304x, step_uv, ramp_ms, spans_s):
    recording, plain = e1304x
    j_ms = np.nanmedian(plain.points.j_ms[:1000])
    step = ((j_ms - ramp_ms / 2, 0), (j_ms + ramp_ms / 2, step_uv), (250, step_uv), (350, 0))
    step_lead_uv = lead_of(1700, plain.beats.time_s[within(plain.beats.time_s, spans_s)], step)
    analysis = analyse(HeldRecording(recording.info, recording.leads_uv[:, : 1700 * 250] + step_lead_uv))
    assert len(conducted(analysis)) == 1
    for start_s, end_s in spans_s:
        assert any(
            start_s < each.extremum_s < end_s and each.extremum_uv * step_uv > 0 for each in analysis.episodes
        )


def test_each_shape_shows_its_own_level_and_reference(e1304x):
    recording, plain = e1304x
    blocked = analyse(with_block(recording, plain, within(plain.beats.time_s, [(600, 1200)])))
    inside, outside = 900 // 2, 400 // 2
    for trend_uv in (blocked.trends.level_uv, blocked.reference_uv):
        assert np.abs(trend_uv[inside] - trend_uv[outside]).min() > 100
    assert np.nanmax(np.abs(blocked.deviation_uv[: 1800 // 2])) < 40


def test_a_shape_that_is_seen_too_little_is_not_measured(e1304x):
    recording, plain = e1304x
    blocked = analyse(with_block(recording, plain, within(plain.beats.time_s, [(600, 650)])))
    assert [shape.is_measured for shape in conducted(blocked)] == [True, False]
    rare = blocked.beats.shape == 2
    assert np.isnan(blocked.levels.st_uv[rare]).all()
    assert np.isfinite(blocked.points.j_ms[rare]).all()
    assert np.isnan(blocked.deviation_uv[605 // 2 : 645 // 2]).all()


@pytest.mark.parametrize("name", ["edb/e1304x", "edb-excerpts/e0808x", "edb-excerpts/sele0129", "mitdb/118"])
def test_ischemia_vasospasm_and_posture_keep_one_shape(data_dir, name):
    assert len(conducted(analysed(data_dir / f"{name}.hea")[1])) == 1


@pytest.mark.parametrize("name", ["mitdb/124", "mitdb/203", "svdb/865"])
def test_a_ventricular_rhythm_noise_and_a_tachycardia_found_no_conducted_shape(data_dir, name):
    assert len(conducted(analysed(data_dir / f"{name}.hea")[1])) == 1


def test_scattered_beats_with_a_slurred_start_are_kept_out_of_the_usual_shape(data_dir):
    _, analysis = analysed(data_dir / "qtdb" / "sel44.hea")
    assert len(conducted(analysis)) == 2


@pytest.mark.parametrize("over_s", [0.1, 3000])
def test_shapes_follow_a_turn_of_the_axis_from_block_to_block(e1304x, over_s):
    recording, plain = e1304x
    spans_s = [(300, 500), (3000, 3200)]
    blocked = with_block(recording, plain, within(plain.beats.time_s, spans_s))
    beats = analyse(remixed(blocked, turn(60), 1700, over_s=over_s)).beats
    expected = np.where(within(beats.time_s, spans_s), 2, 1)
    assert np.mean((beats.shape == expected)[beats.is_conducted]) > 0.995


def test_a_minute_of_own_beats_in_a_paced_patient_is_not_measured(data_dir):
    paced = HeldRecording.of(data_dir / "mitdb-conduction" / "107.hea", 600)
    own = HeldRecording.of(data_dir / "mitdb" / "101.hea", 60)
    paced.leads_uv[:, 300 * 360 : 360 * 360] = own.leads_uv
    analysis = analyse(paced)
    assert [(shape.kind, shape.is_measured) for shape in analysis.shapes[:2]] == [
        ("conducted", False),
        ("paced", False),
    ]
    assert np.isnan(analysis.deviation_uv).all()


@pytest.mark.parametrize("name", ["45", "93", "95", "111"])
def test_pacing_is_recognised_with_or_without_a_stimulus(data_dir, name):
    assert analysed(data_dir / "ludb" / f"{name}.hea")[1].summary.fitness.paced_percent >= 40


def test_ectopic_beats_in_atrial_fibrillation_are_not_paced(data_dir):
    assert analysed(data_dir / "mitdb-conduction" / "210.hea")[1].summary.fitness.paced_percent == 0


@pytest.mark.parametrize(("shape", "label"), [(WIDE, "/"), (NARROW, "N")])
def test_a_declared_pacemaker_makes_wide_beats_paced(shape, label):
    beat_s = steady(60)
    recording = held(lead_of(60, beat_s, shape) + hiss(15_000))
    assert set(analyse(recording).beats.label) == {"N"}
    recording.info = replace(recording.info, is_paced=True)
    analysis = analyse(recording)
    assert set(analysis.beats.label) == {label}
    assert "paced" in analysis.summary.fitness.concerns


def test_beats_that_look_paced_in_one_block_are_paced_where_the_rate_is_not_locked():
    locked_s = np.arange(1, 900, 1.0)
    beat_s = np.concatenate([locked_s, 899 + steady(1000, 75)])
    front = Front.of(lead_of(1900, beat_s, (PACED[0], *PACED[3:])) + hiss(475_000))
    assert set(front.beats.label) == {"/"}


def test_peaked_t_waves_are_not_beats(inputs_dir):
    _, analysis = analysed(inputs_dir / "tall_t.hea")
    assert len(analysis.beats) == 30
    assert analysis.summary.mean_hr_bpm == pytest.approx(59, abs=1)


def drawn(duration_s, *parts):
    return Front.of(sum(lead_of(duration_s, *part) for part in parts) + hiss(duration_s * 250)).beats


@pytest.mark.parametrize(
    ("spans_s", "st_uv", "shapes"),
    [([(100, 200)], 200, 1), ([(50, 80), (120, 150), (200, 230)], 200, 2), ([(50, 80), (200, 230)], 0, 1)],
    ids=["a turn of the body", "again and again", "with the same ST level"],
)
def test_a_form_as_wide_as_the_usual_is_a_shape_if_it_recurs_and_moves_the_st_level(spans_s, st_uv, shapes):
    beat_s = steady(300)
    changed_s = beat_s[within(beat_s, spans_s)]
    deeper_s_wave = ((4, 0), (24, -700), (44, 0))
    beats = drawn(300, (beat_s, NARROW), (changed_s, deeper_s_wave), (changed_s, ST_STEP, st_uv))
    assert len(set(beats.shape[beats.is_conducted])) == shapes


def test_each_ventricular_form_is_one_shape_through_all_blocks_and_a_rare_one_joins_the_nearest():
    beat_s = steady(1900)
    early = {-1: slice(5, None, 20), 1: slice(15, None, 20)}
    rare_s, other = beat_s[10:100:20] - 0.3, ((-90, 0), (-50, 1300), (0, -1300), (50, 1300), (90, 0))
    parts = [(beat_s[rows] - 0.3, WIDE, sign) for sign, rows in early.items()]
    normal_s = np.delete(beat_s, np.r_[5 : len(beat_s) : 10, 10:100:20])
    beats = drawn(1900, (normal_s, NARROW), *parts, (rare_s, other))
    shapes = [set(beats.shape[nearest(beats.time_s, time_s)][:-1].tolist()) for time_s, *_ in parts]
    assert sorted(map(sorted, shapes)) == [[2], [3]]
    assert beats.shape.max() == 3
