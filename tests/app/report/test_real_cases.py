"""Page one of real recordings with a diary, and one figure for each fact."""

import re

import pytest

from isoline.cli import main
from stcore import Study
from tests.support.reports import page_texts


@pytest.fixture
def pages_of(qapp, data_dir, tmp_path):
    def make(record, diary, sections="none"):
        with Study.create(tmp_path / "s.isoline", data_dir / record) as study:
            study.set_start("09:00")
            study.add_diary(diary)
        arguments = ["--out", str(tmp_path / "r.pdf"), "--sections", sections]
        assert main(["report", str(tmp_path / "s.isoline"), *arguments]) == 0
        return [" ".join(text.split()) for text in page_texts(tmp_path / "r.pdf")]

    return make


@pytest.mark.parametrize(
    ("record", "entry", "flag"),
    [
        ("mitdb/207.hea", "09:26:20 nearly fainted", "no beats|wide run"),
        ("inputs/asystole.edf", "09:02:04 fainted", "pause"),
        ("mitdb/223.hea", "09:10:05 dizzy", "wide run"),
    ],
)
def test_a_symptom_in_a_disturbed_rhythm_gets_no_comfort(pages_of, record, entry, flag):
    first, second = pages_of(record, entry, "brief")
    text = entry.split(maxsplit=1)[1]
    assert re.search(f"Findings Rhythm Flagged: ({flag})", first)
    assert re.search(f"The one symptom came with [^.]*({flag})[^.]*ST segment was not measured", first)
    assert re.search(rf"symptom {text} ({flag})[^+−]* not measured", first)
    assert re.search(f"(?i)({flag})[^.]*(\\.\\d s[^.]*)? Symptom at \\S+ {text}", second)
    assert "Symptomatic" not in second and ("may be a dangerous rhythm" in first) == ("207" in record)


def test_a_pain_that_lasts_into_an_episode_makes_it_symptomatic(pages_of):
    first, *rest = pages_of("edb/e1304x.hea", "09:30-09:50 chest pain", "symptoms,details")
    assert re.search(r"09:30:00–09:50:00: chest pain .* The strip shows the ST change, from 09:4", rest[0])
    assert "came with likely ischemic ST change" in first and "silent" not in first
    fastest = re.search(r"(\d+) in the fastest", first)[1]
    assert f"fastest minute {fastest}" in rest[0]


def test_a_tablet_is_only_the_context_of_an_episode(pages_of):
    first, *rest = pages_of("edb/e1304x.hea", "09:45 took aspirin", "details")
    assert "The diary has no symptom. The episode was silent." in first
    assert "Silent. Context: took aspirin." in rest[0]
