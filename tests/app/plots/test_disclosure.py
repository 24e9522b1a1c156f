"""The full-disclosure page."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from isoline.widgets.theme import LIGHT
from stcore.results.edit_values import AddEvent
from tests.support.plots import (
    Ruler,
    beats_in_strip_s,
    extent,
    ink,
    passes,
    pixels_of,
    printed,
    sample_times_s,
    seconds,
)


def reading_of(pane):
    """Return a function from a time to its pixel, and how many pixels a microvolt is, as the page states."""
    texts = printed(pane)
    starts = {seconds(each.text, pane.review.info): each.y for each in texts}
    del starts[None]
    along = Ruler([(float(each.text[:-2]), each.x) for each in texts if each.text[:-2].isdigit()])
    pitch_uv = float(next(each.text for each in texts if each.text.endswith("apart")).split()[-3])

    def pixel(time_s):
        start_s = max(each for each in starts if each <= time_s)
        return along.px(time_s - start_s), starts[start_s]

    return pixel, np.mean(np.diff(sorted(starts.values()))) / pitch_uv


def test_beats_episodes_and_events_lie_where_the_page_says(reader):
    episode = min(reader.analysis.episodes, key=lambda each: each.onset_s)
    event_s = episode.onset_s // 30 * 30 - 43
    reader.review.model.apply(AddEvent(event_s, "Breathless"))
    reader.review.cursor.go_to(episode.onset_s + 3)
    reader.press("Shift+V")
    pane, strip = reader.page.views.front, reader.review.close_up.strip
    assert pane.span[1] - pane.span[0] >= 240
    (pixel, uv_px), pixels = reading_of(pane), pixels_of(pane)
    # Blue, on any of the shades.
    trace = pixels[..., 2] - pixels[..., 0] > 40
    beats_s = beats_in_strip_s(reader.review)
    for beat_s in beats_s[beats_s != reader.view.cursor_s]:
        x, baseline = pixel(beat_s)
        height_px = strip.signal_uv[0, np.abs(sample_times_s(strip) - beat_s) < 0.05].max() * uv_px
        assert passes(trace, x, baseline - height_px)

    def tint(time_s):
        x, y = pixel(time_s)
        red, _, blue = np.median(pixels[int(y) - 16 : int(y) - 6, int(x) - 5 : int(x) + 5], axis=(0, 1))
        return np.sign(blue - red)

    times_s = episode.onset_s - 1.5, episode.onset_s + 1.5, episode.onset_s + 70, event_s - 2, event_s - 7
    assert [tint(each) for each in times_s] == [0, 1, 1, -1, 0]
    cursor = ink(pane, LIGHT.text, least=0.9)[int(pixel(reader.view.cursor_s)[1])]
    assert np.mean(extent(cursor)) == pytest.approx(pixel(reader.view.cursor_s)[0], abs=1.5)


def test_a_click_goes_there_and_the_keys_turn_and_zoom_the_page(reader):
    reader.press("Shift+V")
    pane = reader.page.views.front
    start_s, end_s = pane.span
    reader.click(pane, QPoint(*map(int, reading_of(pane)[0](start_s + 40))))
    assert (reader.view.cursor_s, pane.span[0]) == (pytest.approx(start_s + 40, abs=0.6), start_s)
    reader.press("PgDown")
    assert pane.span[0] == end_s
    reader.press("+")
    assert np.diff(pane.span) == pytest.approx((end_s - start_s) / 2)
    for key in ("Home", "End"):
        reader.press(key, "PgUp" if key == "Home" else "PgDown")
        assert pane.span[0] <= reader.view.cursor_s <= pane.span[1]
        assert ink(pane, LIGHT.lead(0))[30:60].any()
