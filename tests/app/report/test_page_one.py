import re
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtGui import QImage

from isoline.presentation.stationery import Letterhead, Paper
from isoline.report.options import Section
from stcore.edits.wording import signed
from stcore.export.conclusion import draft_conclusion
from stcore.recording.base import DiaryEvent, Patient
from stcore.results import Concern, Criterion, Fitness, Pattern, Settings, Status
from stcore.results.phrases import lasting_text
from stcore.results.reviewed import Amendment
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.simulate import TWELVE_LEADS, LooseLead, Scenario, write_holter
from stcore.study.open_study import OpenStudy
from tests.support.reports import PATIENT, SIGN_OFF, page_texts, report_texts

PAUSES = RhythmFlag(FlagKind.PAUSE, 100, 103, 20), RhythmFlag(FlagKind.PAUSE, 2100, 2109.5, 6)


def test_page_one_stands_alone(page_one, study):
    reviewed = {"patient": PATIENT, "conclusion": "Refer for angiography.", "sign_off": SIGN_OFF}
    text = page_one(info={"start_date": date(2029, 5, 6)}, reviewed=reviewed)
    summary, peaks_uv = study.analysis.summary, [episode.extremum_uv for episode in study.analysis.episodes]
    v2 = summary.leads[2]
    for expected in (
        *vars(replace(PATIENT, age="79, F")).values(),
        "Started 2029-05-06 at 09:00 Ended 2029-05-06 at 09:40",
        "2 likely ischemic ST episodes",
        "There is no diary",
        f"Burden {lasting_text(summary.burden_s)}",
        f"Worst depression {signed(min(peaks_uv))} µV horizontal, to a level of −",
        f"Worst elevation {signed(max(peaks_uv))} µV",
        "Unchecked 2 episodes",
        "Rhythm Nothing was flagged. Rhythm was not otherwise analysed.",
        "An ST deviation of at least 100 µV for at least 30 s",
        "No concern was found",
        "such as drugs and hypertrophy, were not looked at",
        f"Mean {summary.mean_hr_bpm:.0f} bpm; {summary.lowest_hr_bpm:.0f} in the slowest minute",
        f"V2 {signed(v2.resting_st_uv)} {signed(max(peaks_uv))} {lasting_text(v2.burden_s)}",
        "Resting beats: 25 mm/s",
        "V5 ST deviation",
        "Refer for angiography.",
        "Signed off by Test Reader on 2030-01-02 at 03:04, as revision 1 (fingerprint 3F9A-12C4-77B0)",
    ):
        assert expected in text
    assert text.index("A nitrate") < text.index("Refer for angiography.") < text.index("Findings")
    assert not re.search("stale|draft|amended|PMA|CAD|OHD|protocol", text, re.IGNORECASE)


def test_an_episode_is_only_likely_until_a_lead_of_it_is_confirmed(page_one, study):
    first, *rest = study.analysis.episodes
    text = page_one(episodes=(replace(first, status=Status.CONFIRMED), *rest))
    assert "1 ischemic ST episode and 1 likely ischemic" in text and "Unchecked 1 episode" in text
    text = page_one(episodes=tuple(replace(each, status=Status.CONFIRMED) for each in (first, *rest)))
    assert "2 ischemic ST episodes in" in text and "Nothing was left unchecked" in text


def test_unreviewed_episodes_of_low_confidence_are_pointed_out(page_one, study):
    *sure, last = study.analysis.episodes
    episodes = (*(replace(each, confidence=0.9) for each in sure), replace(last, confidence=0.3))
    assert "Unchecked 2 episodes (1 with low confidence)" in page_one(episodes=episodes)


def test_episodes_are_never_followed_by_a_denial_of_them(page_one):
    assert "No ischemic" not in page_one(summary={"pattern": Pattern.OHD})


@pytest.mark.parametrize(
    ("times_s", "answer"),
    [
        (
            (700,),
            "The one symptom came with likely ischemic ST change. 1 of the 2 episodes was silent.",
        ),
        (
            (100, 2300),
            "Both symptoms came with no ST episode or rhythm flag. 2 of the 2 episodes were silent.",
        ),
        (
            (100, 700, 1650),
            "Of 3 symptoms, 2 came with likely ischemic ST change; 1 with no ST episode or rhythm flag.",
        ),
    ],
)
def test_it_says_whether_the_symptoms_came_with_st_change(page_one, times_s, answer):
    text = page_one(info={"events": tuple(DiaryEvent(each, f"Pain at {each}") for each in times_s)})
    assert answer in text and all(f"Pain at {each}" in text for each in times_s)


def test_a_symptom_in_unreadable_time_is_not_said_to_be_free_of_st_change(page_one, study):
    deviation_uv = study.analysis.deviation_uv.copy()
    deviation_uv[:150] = float("nan")
    text = page_one(info={"events": (DiaryEvent(100, "Pain"),)}, deviation_uv=deviation_uv)
    assert "came when the ST segment was not measured" in text and "no ST episode" not in text


def test_a_symptom_in_a_rejected_episode_says_so(page_one, study):
    *kept, last = study.analysis.episodes
    text = page_one(
        info={"events": (DiaryEvent(1650, "Pain"),)}, episodes=(*kept, replace(last, status=Status.REJECTED))
    )
    assert "came with no ST episode or rhythm flag. The episode was silent." in text
    assert "rejected episode 2" in text


def test_a_long_diary_shows_the_entries_with_st_change_first(page_one):
    events = (*(DiaryEvent(k, "Button") for k in range(30)), DiaryEvent(700, "Pain"))
    text = page_one(info={"events": events})
    assert "31 09:11 symptom Pain" in text and "And 25 more" in text


@pytest.mark.parametrize("concern", Concern)
def test_a_negative_result_with_a_concern_never_stands_bare(page_one, study, concern):
    leads = tuple(replace(lead, resting_st_uv=-200, burden_s=0) for lead in study.analysis.summary.leads)
    summary = {"ischemic_count": 0, "burden_s": 0, "leads": leads, "fitness": Fitness(148, 97, (concern,))}
    text = page_one(summary, episodes=())
    assert "does not rule out ischemia" in text and "Caution " in text and "V5 −200 none" in text
    assert not re.search("No ischemic|No concern|block|fibrillation|pacemaker", text)


def test_a_paced_recording_is_not_assessable_for_that_reason(page_one):
    summary = {"is_assessable": False, "ischemic_count": 0, "fitness": Fitness(200, 97, (Concern.PACED,))}
    text = page_one(summary, episodes=())
    assert "Not assessable: most beats are paced" in text and "ST reading Not possible" in text


def test_no_episodes_and_nothing_analysed_read_differently(make_report, tmp_path):
    dead = Scenario("dead", lead_names=("II",), loose_leads=(LooseLead(-99, 699),))
    texts = []
    for scenario in (Scenario(name="quiet"), dead):
        with OpenStudy.read(write_holter(scenario, tmp_path)[0]) as study:
            texts.append(" ".join(report_texts(make_report(Section, of=study))))
    assert "No ischemic ST episodes in the " in texts[0] and "Not assessable" not in texts[0]
    for ecg in (
        "Average beats at rest",
        "ECG at rest",
        "at the highest heart rate",
        "at the largest ST deviation",
    ):
        assert ecg in texts[0]
    assert "Not assessable" in texts[1] and "25 mm/s, 10 mm/mV, as recorded" in texts[1]
    assert not re.search("No (ischemic )?ST|Ischemic episodes 0|No concern|nan", texts[1])


def test_a_clinics_criterion_is_stated_in_its_unit(page_one):
    settings = Settings(protocol="custom", criterion=Criterion(100, 200, 60, 120))
    text = page_one(settings=settings, reviewed={"in_mm": True})
    assert "at least 1 mm or an elevation of at least 2 mm for at least 1 min" in text
    assert "at least 2 min apart" in text


def test_an_override_is_stated_once_however_many_warnings_come_first(page_one):
    override = "The file's sampling rate of 500 Hz was overridden by the user: 250 Hz."
    text = page_one({"warnings": ("A long warning. " * 60, override)}, {"overridden": (override,)})
    assert text.count(override) == 1


def test_a_doubt_about_the_results_comes_before_them(page_one):
    doubt = "These results may be wrong."
    text = page_one(reviewed={"cautions": (doubt,)})
    assert text.count(doubt) == 1 and text.index(doubt) < text.index("Findings")


def test_an_amended_report_says_which_it_replaces_and_why(page_one):
    second = replace(SIGN_OFF, reader="Second Reader", number=2, fingerprint="0000-1111-2222")
    text = page_one(reviewed={"sign_off": second, "amendment": Amendment(SIGN_OFF, "Wrong patient.")})
    assert "AMENDED" in text and "Reason Wrong patient." in text and "0000-1111-2222" in text
    assert "It replaces revision 1 (fingerprint 3F9A-12C4-77B0), signed by Test Reader on 2030-01-02" in text


def test_the_letterhead_and_its_logo_head_the_page(make_pdf, make_report, tmp_path):
    image = QImage(60, 20, QImage.Format.Format_RGB32)
    image.fill(0x336699)
    image.save(str(tmp_path / "logo.png"))
    logo = (tmp_path / "logo.png").read_bytes()
    path = make_pdf(letterhead=Letterhead("Test Clinic\n<b>1 Test Road</b>", logo))
    assert "Test Clinic <b>1 Test Road</b>" in page_texts(path)[0] and b"/Subtype /Image" in path.read_bytes()
    assert "logo is damaged" in make_report(letterhead=Letterhead("", logo[:20])).notice


def test_page_one_holds_twelve_leads_and_long_texts_on_letter_paper(make_report, twelve_lead_study):
    words = [f"word{number}" for number in range(900)]
    analysis = twelve_lead_study.analysis
    fitness = Fitness(150, 20, (Concern.PACED, Concern.WIDE_QRS, Concern.CHANGING_CONDUCTION))
    changes = {
        "patient": Patient(*["Long text " * 60] * 9),
        "conclusion": " ".join(words),
        "sign_off": SIGN_OFF,
        "amendment": Amendment(SIGN_OFF, "A long reason. " * 40),
        "letterhead": Letterhead("Test Clinic\na\nb\nc"),
        "analysis": replace(
            analysis,
            summary=replace(analysis.summary, warnings=("A long warning. " * 40,) * 3, fitness=fitness),
            info=replace(analysis.info, events=(DiaryEvent(100, "Pain"),) * 20),
        ),
    }
    pages = report_texts(make_report(paper=Paper.LETTER, of=twelve_lead_study, **changes))
    assert f"Lead {' '.join(TWELVE_LEADS)} Resting ST level" in pages[0]
    assert "Signed off by" in pages[0] and "The conclusion continues" in pages[0]
    assert re.findall(r"word\d+", " ".join(pages)) == words


def test_a_stale_conclusion_is_called_so_before_it_is_read(page_one):
    text = page_one(reviewed={"conclusion": "Five episodes.", "conclusion_stale": True})
    assert text.index("The findings have changed since this conclusion") < text.index("Five episodes.")


def test_a_clinics_demand_for_a_slope_is_stated(page_one):
    settings = Settings(protocol="custom", criterion=Criterion(excludes_upsloping=True))
    assert "A depression must be horizontal or downsloping." in page_one(settings=settings)


def test_resting_elevation_gets_its_own_caution(page_one, study):
    leads = tuple(replace(lead, resting_st_uv=230) for lead in study.analysis.summary.leads)
    text = page_one({"leads": leads, "fitness": Fitness(90, 0, (Concern.RESTING_ST,))})
    assert "Resting ST elevation (level +230 µV in V5)" in text and "Resting ST depression" not in text


def test_a_depression_that_lessens_is_no_elevation(page_one, study):
    last = study.analysis.episodes[-1]
    trends = replace(study.analysis.trends, level_uv=study.analysis.trends.level_uv * 0 - 62)
    lessening = replace(last, extremum_uv=119, evidence=replace(last.evidence, level_uv=-62))
    text = page_one(episodes=(lessening,), trends=trends)
    assert "Lessening of ST depression +119 µV to a level of −62 µV" in text and "Worst elevation" not in text


def test_only_a_symptom_makes_an_episode_symptomatic(page_one):
    text = page_one(info={"events": (DiaryEvent(700, "Took aspirin", "medication"),)})
    assert "The diary has no symptom. 2 of the 2 episodes were silent." in text
    assert "medication Took aspirin" in text


@pytest.mark.parametrize(
    ("flags", "line"),
    [
        (None, "Not analysed: these results are from a release that did not look at the rhythm."),
        (PAUSES, "Flagged: pause of 9.5 s at 09:35:00 (the worst of 2). Rhythm was not otherwise analysed."),
        ((PAUSES[0], replace(PAUSES[1], status=Status.REJECTED)), "Flagged: pause of 3.0 s at 09:01:40. "),
        ((replace(PAUSES[1], status=Status.REJECTED),), "The reader rejected 1 flag, and nothing else was"),
    ],
)
def test_there_is_always_a_line_on_the_rhythm(page_one, flags, line):
    text = page_one(rhythm_flags=flags)
    assert f"Rhythm {line}" in text
    assert (text.index(line) < text.index("2 likely ischemic ST")) == line.startswith("Flagged")


def test_an_irregular_rhythm_is_named_though_nothing_is_flagged(page_one):
    text = page_one({"fitness": Fitness(90, 0, (Concern.IRREGULAR_RHYTHM,))})
    assert "Nothing was flagged. The rhythm was irregular" in text


def test_what_the_conclusion_says_word_for_word_stands_once_and_always_on_page_one(make_report, study):
    analysis = replace(study.analysis, rhythm_flags=PAUSES)
    draft = draft_conclusion(replace(study.reviewed(), analysis=analysis))
    assert draft.startswith("Rhythm flagged: pause of 9.5 s")
    overleaf = "A line.\n" * 70 + draft
    for conclusion, is_stale, times in ((draft, False, 1), (draft, True, 2), (overleaf, False, 1)):
        text = report_texts(make_report(analysis=analysis, conclusion=conclusion, conclusion_stale=is_stale))[
            0
        ]
        for answer in ("pause of 9.5 s", "2 likely ischemic ST episodes", "There is no diary"):
            assert text.count(answer) == times
    text = report_texts(make_report(analysis=analysis, conclusion=draft.replace("2 likely", "12 likely")))[0]
    assert "Findings ST segment 2 likely" in text


@pytest.mark.parametrize(("count", "words", "tables"), [(2, 1, 1), (7, 1, 2), (1, 40, 2)])
def test_the_diary_is_listed_again_only_if_page_one_cuts_it_short(make_report, study, count, words, tables):
    events = tuple(DiaryEvent(100 + k, "walk " * words, "activity") for k in range(count))
    analysis = replace(study.analysis, info=replace(study.analysis.info, events=events))
    text = " ".join(report_texts(make_report([Section.SYMPTOMS], analysis=analysis)))
    assert text.count("Kind Diary entry") == tables
