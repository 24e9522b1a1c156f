"""The window, the report and the exports give each fact one figure."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest

from isoline.panes.evidence_text import finding_name
from isoline.presentation.wording import Wording, findings_text
from isoline.report.options import Section
from stcore.edits.checks import EPISODE, find_queue
from stcore.episodes.summary import burden_s
from stcore.export.tables import write_episodes
from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import Episode, Evidence, Status
from stcore.results.groups import group_episodes
from stcore.results.phrases import lasting_text, level_text
from tests.support.reports import report_texts

# Rounded to minutes, these would be 11 + 11 under a total of 21.
FIRST, LAST = Episode(0, 100, 200, 734, -200), Episode(2, 1000, 1100, 1634, -150)
BRIDGE = Episode(1, 600, 700, 1050, -300, status=Status.REJECTED)


@pytest.fixture
def chained(study):
    episodes = FIRST, BRIDGE, LAST
    summary = replace(study.analysis.summary, ischemic_count=2, burden_s=burden_s(episodes))
    return replace(study.analysis, episodes=episodes, summary=summary, near_misses=())


def test_chained_leads_with_the_middle_one_rejected_have_the_same_rows(make_report, chained, tmp_path):
    write_episodes(tmp_path / "episodes.csv", chained)
    exported = [row["number"] for row in csv.DictReader((tmp_path / "episodes.csv").read_text().splitlines())]
    in_queue = {
        check.group.number: finding_name(check, Wording(chained.info))
        for check in find_queue(chained)
        if check.topic == EPISODE
    }
    printed = re.findall(
        r"(\d) \d\d:\d\d:\d\d \d+ min", report_texts(make_report([Section.EPISODES], analysis=chained))[1]
    )
    assert (exported, printed) == (["1", "1", "2"], ["1", "2"])
    assert in_queue == {1: "Likely ischemic depression in V5", 2: "Likely ischemic depression in V2"}


def test_the_rows_add_up_to_the_burden(make_report, chained):
    first, second = report_texts(make_report([Section.EPISODES], analysis=chained))
    assert second.count("10 min 34 s") == 2 and "Burden 21 min 08 s" in first
    assert findings_text(chained.summary, chained.episodes).endswith("21 min 08 s")


def test_a_lead_has_one_resting_level(make_report, study):
    summary = study.analysis.summary
    leads = tuple(replace(lead, resting_st_uv=71 + place) for place, lead in enumerate(summary.leads))
    analysis = replace(study.analysis, summary=replace(summary, leads=leads))
    text = " ".join(report_texts(make_report(Section, analysis=analysis)))
    assert re.findall(r"resting ST (\S+) µV", text) == ["+71", "+72", "+73"] and "V5 +71 " in text
    assert not re.search(r"from rest|level from|at rest [\d:]+ IRP", text)
    assert dict(Wording(analysis.info).overall(analysis.summary))["Resting ST level"].startswith("V5 +71 µV")


def test_the_evidence_tells_the_episodes_length_from_its_leads_and_the_peaks_rate_from_the_highest(study):
    evidence = Evidence(onset_hr_bpm=73, peak_hr_bpm=90, highest_hr_bpm=122)
    short = Episode(1, 200, 250, 294, -400, evidence=evidence)
    (group,) = group_episodes([Episode(0, 100, 200, 472, -200), short])
    facts = dict(Wording(study.analysis.info).evidence(short, group))
    assert facts["Lasting"] == f"{lasting_text(group.duration_s)} in all, 1 min 34 s in II"
    assert facts["Heart rate"] == "73 → 90 bpm at peak, fastest minute 122"
    assert facts["Peak in II"] == level_text(-400)


def test_the_drawn_difference_is_the_peak_unless_a_pinned_level_is_named(make_report, study):
    ecg = study.report_ecg(study.reviewed())
    first = ecg.episodes[0]
    pair = first.pairs[0]
    drawn_uv = np.interp(pair.peak.reading.st_ms, BEAT_TIME_MS, pair.peak.wave_uv - pair.rest.wave_uv)
    assert drawn_uv == pytest.approx(group_episodes(study.analysis.episodes)[0].main.extremum_uv, abs=15)
    pinned = replace(ecg, episodes=(replace(first, pairs=(replace(pair, offset_uv=-40),)),))
    assert "A pinned level adds −40 µV" in report_texts(make_report([Section.DETAILS], ecg=pinned))[1]
