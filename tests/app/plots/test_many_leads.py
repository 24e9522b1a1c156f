"""Twelve leads: the standard 3 × 4 order, and the deviation as a colour map."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from isoline.presentation.lead_layout import in_standard_order
from isoline.widgets.theme import LIGHT
from stcore.simulate import TWELVE_LEADS, Scenario, StChange, write_holter
from tests.support.plots import clock_ruler, find, ink, passes, pixels_of, printed, sample_times_s

ROWS = [["i", "avr", "v1", "v4"], ["ii", "avl", "v2", "v5"], ["iii", "avf", "v3", "v6"]]


def rows_of_names(pane):
    names = [each for each in printed(pane) if each.text.lower() in np.ravel(ROWS)]
    rows = sorted({each.y for each in names})
    return [
        [each.text.lower() for each in sorted(names, key=lambda each: each.x) if each.y == y] for y in rows
    ]


def test_names_are_recognised_as_recorders_write_them():
    names = ["CM5", "ECG V2", "aVF", "MLII", "Lead I", "V1-Ref", "V10"]
    ordered = [names[lead] for lead in in_standard_order(range(len(names)), names)]
    assert ordered == ["Lead I", "MLII", "aVF", "V1-Ref", "ECG V2", "CM5", "V10"]


def test_a_real_twelve_lead_ecg_is_laid_out_three_by_four(user, data_dir, tmp_path):
    header = min((data_dir / "ludb").glob("*.hea"))
    for each in (header, header.with_suffix(".dat")):
        shutil.copy(each, tmp_path)
    user.open(tmp_path / header.name)
    user.press("Ctrl+L")
    pane, strip = user.page.strip_card.pane, user.review.close_up.strip
    assert rows_of_names(user.page.beat_card.pane) == rows_of_names(pane) == ROWS
    time, layout = clock_ruler(pane), pane.arrange()
    for lead, line in pane.baselines(layout).items():
        sample = sample_times_s(strip).searchsorted(pane.time.value(line.right() - 30))
        y = line.top() - strip.signal_uv[lead, sample] / 1000 * layout.gain_mm_per_mv * 4
        assert passes(ink(pane, LIGHT.lead(lead)), time.px(sample_times_s(strip)[sample]), y)


def test_the_map_shows_each_leads_deviation_in_its_row_at_its_time(user, tmp_path):
    # Recorded in another order than the standard one.
    names = TWELVE_LEADS[::-1]
    sizes_uv = tuple({"II": -300, "V2": 350}.get(name, 0) for name in names)
    scenario = Scenario(duration_s=1200, lead_names=names, st_changes=(StChange(500, 800, sizes_uv),))
    user.open(write_holter(scenario, tmp_path)[0])
    trends = user.page.trends
    assert (trends.deviation.isVisible(), trends.lead_map.isVisible()) == (True, False)
    user.press("Ctrl+L", "Home")
    assert (trends.deviation.isVisible(), trends.lead_map.isVisible()) == (False, True)
    assert rows_of_names(user.page.beat_card.pane) == ROWS
    time, pane = clock_ruler(trends.axis), trends.lead_map
    rows = {each.text: int(each.y) for each in printed(pane) if each.text in names and each.x > 100}
    assert sorted(rows, key=rows.get) == list(TWELVE_LEADS)
    red, _, blue = np.moveaxis(pixels_of(pane), 2, 0)
    for name, size_uv in zip(names, sizes_uv, strict=True):
        warmth = (red - blue)[rows[name], time.px([200, 660, 1000]).astype(int)]
        assert np.round(warmth / 170) == pytest.approx([0, np.sign(size_uv), 0]), name
    user.click(pane, QPoint(int(time.px(660)), rows["aVL"]))
    assert (names[user.view.lead], user.view.cursor_s) == ("aVL", pytest.approx(660, abs=3))
    assert find(trends.level, "aVL")
