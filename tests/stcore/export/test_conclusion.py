import pytest

from stcore import Study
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
