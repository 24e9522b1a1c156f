import math

import numpy as np
import pytest

from stcore.episodes.detect import PROTOCOLS, find_episodes
from stcore.evaluate.expert_episodes import european_marks, expert_marks, long_term_marks
from stcore.recording.base import ImportOptions
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Episode, Kind
from stcore.simulate import Scenario, write_holter
from tests.support.marks import annotations_of, write_marks


def texts(*marks):
    return annotations_of(*((time_s, "s", text) for time_s, text in marks))


def test_european_upper_case_is_an_episode_and_lower_case_two_shifts():
    annotations = texts(
        (10, "(ST1-"), (12, "(T1-"), (15, "(st0+"), (20, "AST1-450"), (22, "ast0+150"), (25, "T1-)"),
        (30, "ST1-)"), (40, "st0+)"), (50, "(st1-"), (60, "(ST0+"), (70, "AST0+ 200"), (80, "ST0+)"),
    )  # fmt: skip
    marks = european_marks(annotations, 100)
    assert marks.episodes == (Episode(1, 10, 20, 30, -450), Episode(0, 60, 70, 80, 200))
    assert (marks.protocol, marks.shifts) == ("B", ((0, 15), (0, 40), (1, 50)))


def test_long_term_lower_case_is_ischemic_and_the_other_marks_are_no_episodes():
    annotations = texts(
        (1, "GRST0"), (2, "LRST0-12"), (10, "(st0-53"), (12, "(rtst2+51"), (20, "ast0-154"),
        (22, "artst2+99"), (30, "st0-50)"), (32, "rtst2+48)"), (40, "sst1"), (50, "sccst0"),
        (60, "(urd1"), (61, "urd1)"), (70, "noi0+80"),
    )  # fmt: skip
    marks = long_term_marks(annotations, "C", 100)
    assert marks.episodes == (Episode(0, 10, 20, 30, -154), Episode(2, 12, 22, 32, 99, Kind.RATE_RELATED))
    assert marks.shifts == ((1, 40), (0, 50))


def test_an_episode_may_lack_its_onset_its_extremum_or_its_end():
    annotations = texts((5, "ast0-129"), (8, "st1+49)"), (9, "st0-49)"), (80, "(st0+50"), (90, "ast0+121"))
    first, bare, last = long_term_marks(annotations, "A", 100).episodes
    assert (first, last) == (Episode(0, 0, 5, 9, -129), Episode(0, 80, 90, 100, 121))
    assert (bare.onset_s, bare.end_s, bare.direction, math.isnan(bare.extremum_s)) == (
        0,
        8,
        "elevation",
        True,
    )


@pytest.fixture
def header(tmp_path):
    return write_holter(Scenario(duration_s=20), tmp_path)[0]


def test_the_file_decides_the_protocol_and_b_is_preferred(header):
    with open_recording(header) as recording:
        info = recording.info
    assert expert_marks(header, info) is None
    write_marks(header, "atr", (1, "N"))
    assert expert_marks(header, info) is None
    assert expert_marks(header, info, is_st_annotated=True).episodes == ()
    for extension, protocol, onset_s in [("stc", "C", 3), ("sta", "A", 1), ("stb", "B", 2)]:
        assert expert_marks(header, info, protocol, is_st_annotated=True) is None
        write_marks(header, extension, (onset_s, "s", "(st0-50"))
        assert expert_marks(header, info).protocol == protocol
    assert [expert_marks(header, info, protocol).episodes[0].onset_s for protocol in "ABC"] == [1, 2, 3]


def test_marks_follow_their_signal_when_only_some_leads_are_analysed(header):
    write_marks(
        header, "sta", (1, "s", "(st0-50"), (2, "s", "(st1-50"), (3, "s", "(st2-50"), (4, "s", "sst1")
    )
    with open_recording(header, ImportOptions(leads=("V2", "V5"))) as recording:
        marks = expert_marks(header, recording.info)
    assert ([(each.lead, each.onset_s) for each in marks.episodes], marks.shifts) == ([(1, 1), (0, 3)], ())


def test_the_episode_rules_give_the_experts_episodes_from_their_own_deviation(data_dir):
    annotated = found = exact = detected = 0
    for name, protocol in [("s20011.sta", "A"), ("s20011.stb", "B"), ("s30701.sta", "A")]:
        path = data_dir / "ltstdb-trends" / name
        table = np.loadtxt(path.with_suffix(".stf"))
        time_s, deviation_uv = table[:, 0] / 250, 5 * table[:, 3::3]
        ours = [
            (lead, time_s[round(each.onset_s / 2)], time_s[round(each.end_s / 2)])
            for lead, lead_uv in enumerate(deviation_uv.T)
            for each in find_episodes(lead_uv, PROTOCOLS[protocol])
        ]
        detected += len(ours)
        for each in long_term_marks(read_annotations(path, 250), protocol, time_s[-1]).episodes:
            onsets_s = [
                on_s for lead, on_s, end_s in ours if lead == each.lead and on_s <= each.extremum_s <= end_s
            ]
            annotated, found, exact = annotated + 1, found + len(onsets_s), exact + (each.onset_s in onsets_s)
    assert annotated == 33
    assert found >= 32
    assert exact >= 30
    assert detected <= 33
