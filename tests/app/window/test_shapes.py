"""The reader's last word on the shapes, and the views that share the trends' place."""

import numpy as np

from stcore.results import ShapeKind


def test_one_key_goes_to_a_shape_and_one_to_its_next_beat(reader):
    beats = reader.analysis.beats
    reader.press("F10", "Alt+Q")
    shape = reader.review.cursor.shape
    assert shape.kind == ShapeKind.VENTRICULAR
    own_s = beats.time_s[beats.shape == shape.number].tolist()
    index = own_s.index(reader.view.cursor_s)
    reader.push("Next beat of this shape")
    assert reader.view.cursor_s == own_s[(index + 1) % len(own_s)]
    reader.press("Shift+Q")
    assert reader.view.cursor_s == own_s[index]


def test_a_shape_is_marked_and_merged_and_both_are_undone(reader):
    before = reader.analysis
    reader.press("F10", "Alt+Q")
    count = reader.review.cursor.shape.count
    reader.push("Paced")
    assert f"This changes {count} beats of" in reader.texts()
    assert reader.analysis is before
    reader.push(f"&Mark {count} beats")
    assert reader.review.cursor.shape.kind == ShapeKind.PACED
    reader.press("Ctrl+Shift+M", "Return")
    assert len(reader.analysis.shapes) == len(before.shapes) - 1
    reader.press("Ctrl+Z", "Ctrl+Z")
    assert reader.analysis.shapes == before.shapes


def test_the_scope_this_shape_moves_j_on_its_beats_alone(reader):
    before = reader.analysis
    reader.press("8")
    assert reader.page.beat_card.scope_line.text().startswith("Shape 1:")
    reader.press("J")
    moved_ms = np.nan_to_num(reader.analysis.points.j_ms - before.points.j_ms)
    is_own = before.beats.shape == 1
    assert np.allclose(moved_ms[is_own & np.isfinite(before.points.j_ms)], 4)
    assert not moved_ms[~is_own].any()


def test_a_held_key_stops_j_short_of_the_qrs(reader):
    beat = reader.review.close_up.beat
    least_ms = beat.markers().j_ms + beat.allowed_move("j", -200, 0)
    reader.hit(*["Shift+J"] * 15)
    reader.settle()
    assert reader.analysis.points.j_ms[beat.beat] >= least_ms - 0.01


def test_a_view_takes_the_zoom_keys_and_escape_brings_back_the_trends(reader):
    views, range_s = reader.page.views, reader.view.range_s
    for keys, title in (("V", "Large beat"), ("Shift+V", "Full disclosure")):
        reader.press(keys)
        picture = views.front.grab().toImage()
        reader.press("+")
        assert views.front_title == title
        assert views.front.grab().toImage() != picture
        assert reader.view.range_s == range_s
    reader.press("Esc", "+")
    assert views.front is reader.page.trends
    assert reader.view.range_s != range_s
