from dataclasses import replace

import numpy as np
import pytest

from stcore import Study
from stcore.export.conclusion import rhythm_text, set_aside
from stcore.results.episodes import Episode, Evidence, Objection
from stcore.results.faults import Fault, Reason
from stcore.simulate import Scenario, StChange, write_holter

CHANGES = StChange(400, 700, (-240, -160)), StChange(1300, 1500, (0, 0, 300), hr_rise_bpm=0)


@pytest.fixture
def study(tmp_path):
    path, _ = write_holter(Scenario(duration_s=1900, st_changes=CHANGES), tmp_path)
    with Study.create(tmp_path / "day.isoline", path) as created:
        yield created


def test_the_draft_follows_the_verdicts_and_quotes_no_diary(study):
    study.add_event(550, "Private words")
    draft = study.draft_conclusion()
    for expected in (
        "2 likely ischemic ST episodes",
        "Largest depression −2",
        ", horizontal.",
        "Largest elevation +",
        "Rhythm was not otherwise analysed",
        "The one symptom came with likely ischemic ST change. 1 of the 2 episodes was silent.",
    ):
        assert expected in draft
    assert "Private" not in draft
    first, *_, last = study.episodes
    study.judge(last, status="rejected")
    study.judge(first, status="confirmed")
    draft = study.draft_conclusion()
    assert draft.startswith("1 ischemic ST episode in") and "elevation" not in draft and "likely" not in draft


@pytest.mark.parametrize(("size_uv", "count"), [(-150, 1), (-80, 0)])
def test_only_a_near_miss_that_meets_the_criterion_is_set_aside(study, size_uv, count):
    analysis = study._analysis
    deviation_uv = np.zeros_like(analysis.deviation_uv)
    deviation_uv[450:500, 0] = size_uv
    miss = Episode(0, 900, 950, 1000, size_uv, evidence=Evidence(objection=next(iter(Objection))))
    assert len(set_aside(replace(analysis, deviation_uv=deviation_uv, near_misses=(miss,)))) == count


@pytest.mark.parametrize(("length_s", "lead", "is_named"), [(9, None, True), (2, None, False), (9, 0, False)])
def test_signal_that_is_lost_in_every_lead_may_hide_a_pause(study, length_s, lead, is_named):
    faults = (Fault(100, 100 + length_s, lead, Reason.LOST, is_unreadable=True),)
    assert ("may hide a pause" in rhythm_text(replace(study._analysis, faults=faults))) == is_named
