"""The pane of shapes, and the average beat where shapes alternate."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from isoline.widgets.theme import LIGHT
from stcore.results import ShapeKind
from tests.support.plots import clock_ruler, ink, words_on


def test_each_shape_has_its_count_and_a_bar_wherever_it_occurs(reader):
    reader.press("Home", "F10")
    pane, beats = reader.page.views.front, reader.analysis.beats
    sketch, row = next(each for each in pane.rows() if each[0].shape.kind == ShapeKind.VENTRICULAR)
    assert any(text.startswith(f"{sketch.shape.count} beats") for text in words_on(pane))
    time, times_s = clock_ruler(pane), beats.time_s[beats.shape == sketch.shape.number]
    bars_px = np.flatnonzero(ink(pane, LIGHT.faint, least=0.9)[int(row.bottom()) - 5])
    apart_px = np.abs(bars_px[bars_px > time.px(60), None] - time.px(times_s))
    assert apart_px.min(axis=0)[times_s > 60].max() <= 1.5
    assert apart_px.min(axis=1).max() <= time.px_per_unit * 45

    reader.click(pane, QPoint(int(time.px(times_s[3])), int(row.center().y())))
    assert time.px(reader.view.cursor_s) == pytest.approx(time.px(times_s[3]), abs=4)
    assert reader.review.cursor.shape == sketch.shape
    beat_pane = reader.page.beat_card.pane
    assert f"Shape {sketch.shape.number}, ventricular: not measured" in words_on(beat_pane)
    assert not any(text.startswith("ST") for text in words_on(beat_pane))
    np.testing.assert_array_equal(reader.review.close_up.beat.comparison.wave_uv, sketch.wave_uv)

    reader.press("Up")
    assert reader.review.cursor.shape.number == sketch.shape.number - 1
    reader.click(pane, QPoint(20, int(row.center().y())))
    assert reader.review.cursor.shape == sketch.shape


def test_the_average_and_its_grey_beat_are_of_the_shape_at_the_cursor(user, data_dir, tmp_path):
    for suffix in (".hea", ".dat"):
        shutil.copy(data_dir / "mitdb-conduction" / f"212{suffix}", tmp_path)
    user.open(tmp_path / "212.hea")
    analysis = user.analysis
    pipeline, shape = user.review.model.study.pipeline, analysis.beats.shape
    shapes_uv = np.array([pipeline.shape_average(analysis, each)[1] for each in analysis.shapes[:2]])
    flips = np.flatnonzero((shape[:-1] != shape[1:]) & (shape[:-1] * shape[1:] == 2))
    for number in np.ravel([flips[:3], flips[:3] + 1]):
        user.view.set_cursor(analysis.beats.time_s[number])
        user.settle()
        beat = user.review.close_up.beat
        for wave_uv in (beat.comparison.wave_uv[1], beat.comparison.reference_uv[1]):
            assert np.isfinite(wave_uv).all()
            assert np.std(shapes_uv - wave_uv, axis=1).argmin() + 1 == shape[number]
