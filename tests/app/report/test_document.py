import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pypdf import PdfReader

from isoline.presentation.stationery import Paper
from isoline.report.document import Report
from isoline.report.options import ReportOptions, Section
from isoline.report.output import write_pdf
from isoline.report.text import lacks_font
from stcore.recording.base import DiaryEvent, Patient
from stcore.results import Concern, Fitness, Settings, Shift, ShiftKind, Status, Trends
from stcore.results.reviewed import Amendment, Engine, LogEntry, ReportStrip
from stcore.version import NOT_A_DEVICE, VERSION
from tests.support.reports import MM_PER_PT, PATIENT, SIGN_OFF, misplaced_texts, page_texts, report_texts


def test_every_page_is_framed_and_vector_and_the_sections_come_in_order(make_report, study, tmp_path):
    step = LogEntry("reader", SIGN_OFF.when, "edit", "J +12 ms, 09:10:00–09:12:00")
    shift = Shift(2100, ShiftKind.AXIS, (120, None, -90), status=Status.REJECTED)
    info = replace(study.analysis.info, events=(DiaryEvent(100, "Dizzy"), DiaryEvent(700, "Pain")))
    analysis = replace(study.analysis, info=info, shifts=(shift,))
    strips = (ReportStrip(60, (1,), "Palpitations"),)
    report = make_report(Section, analysis=analysis, patient=PATIENT, strips=strips, steps=(step,))
    pages = report_texts(report)
    for number, text in enumerate(pages, start=1):
        for expected in ("Test Patient", "X-4711", "DRAFT", "SYNTHETIC", NOT_A_DEVICE):
            assert expected in text
        assert f"Page {number} of {len(pages)}" in text
    in_order = [
        *("Diary entry 1, 09:01:40: Dizzy No episode", "From 09:01:37", "Diary entry 2", "From 09:11:37"),
        *("Episodes No.", "symptomatic", "silent", "09:35:00 axis", "rejected"),
        *("Episode 1: likely ischemic depression, peak −", " µV, lasting ", "Symptomatic: Pain"),
        *("Ventricular: ", "V5 at peak", "IRP J ST", "II at peak", "Episode 2", "Strip at 09:01:00 Palp"),
        *("Average beats at rest", "ECG at rest", "ECG at the highest", "This is in episode 2"),
        *("Trends", "V2 ST level", "Hour by hour", "protocol B", "Class PMA", "not a diagnosis"),
        *(f"Analysed by Isoline {VERSION}", step.what),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), " ".join(pages[1:]))
    write_pdf(report, tmp_path / "r.pdf")
    assert b"/Subtype /Image" not in (tmp_path / "r.pdf").read_bytes()
    assert not misplaced_texts(report)
    assert not re.search(r"[a-z]\.[a-z]+_|_uv|_ms", " ".join(pages))


@pytest.mark.parametrize("method", ["isoline", "smrdel", "uchaipichat"])
def test_with_mm_chosen_no_figure_is_in_microvolts(make_report, study, method):
    step = LogEntry("reader", SIGN_OFF.when, "edit", "Reference pinned at −120 µV in V5")
    analysis = replace(
        study.analysis,
        settings=Settings(method),
        info=replace(study.analysis.info, events=(DiaryEvent(700, "Pain"),)),
        shifts=(Shift(2100, ShiftKind.AXIS, (120, None, -90)),),
        summary=replace(study.analysis.summary, fitness=Fitness(90, 0, (Concern.RESTING_ST,))),
    )
    reviewed = {"analysis": analysis, "steps": (step,), "engine": Engine()}
    text = " ".join(report_texts(make_report(Section, in_mm=True, **reviewed)))
    assert "pinned at −1.2 mm" in text and "V5 +1.20" in text
    assert not re.search(r"[µμ]V|[+−]\d{2,}", text)


def test_elapsed_times_are_marked_wherever_they_stand(make_report, study):
    info = replace(study.analysis.info, start_clock_s=None, events=(DiaryEvent(700, "Pain"),))
    pages = report_texts(make_report(Section, analysis=replace(study.analysis, info=info)))
    assert all("Times are elapsed since the start." in page for page in pages)
    assert "Elapsed time Kind" in pages[0] and re.search(r"in V5 at 0:1\d:\d\d elapsed", pages[0])
    for marked in ("0:11:40 elapsed: Pain", "From 0:11:37 elapsed", "Onset, elapsed", "Hour from, elapsed"):
        assert marked in " ".join(pages)


@pytest.mark.parametrize("paper", Paper)
def test_the_paper_has_its_size(make_pdf, paper):
    box = PdfReader(make_pdf(paper=paper)).pages[0].mediabox
    assert (box.width * MM_PER_PT, box.height * MM_PER_PT) == pytest.approx(paper.value, abs=0.2)


def test_the_hours_add_up_to_the_summary(make_report, study):
    # From 09:48:00, the first episode lies across the hour.
    analysis = replace(study.analysis, info=replace(study.analysis.info, start_clock_s=9 * 3600 + 48 * 60))
    text = report_texts(make_report([Section.HOURLY], analysis=analysis))[1]
    rows = re.findall(r"(\d\d:\d\d) (\d+) min (\d+) / \d+ / (\d+) (\d) (\d+) min(?: (\d\d) s)?", text)
    assert [(row[0], row[1], row[4]) for row in rows] == [("09:48", "12", "1"), ("10:00", "28", "1")]
    assert sum(60 * int(row[5]) + int(row[6] or 0) for row in rows) == analysis.summary.burden_s
    assert min(int(row[2]) for row in rows) == round(analysis.summary.lowest_hr_bpm)
    assert max(int(row[3]) for row in rows) == round(analysis.summary.highest_hr_bpm)


def test_a_rejected_episode_is_listed_but_is_never_the_worst(make_report, study):
    *kept, last = study.analysis.episodes
    episodes = (*kept, replace(last, status=Status.REJECTED, comment="Lead moved"))
    first, *rest = report_texts(
        make_report([Section.EPISODES, Section.DETAILS], analysis=replace(study.analysis, episodes=episodes))
    )
    assert "Worst elevation No episode" in first and "1 rejected episode" in first
    assert "rejected episode 2: Lead moved" in rest[0] and "Episode 2" not in " ".join(rest)


def test_the_switch_leaves_out_all_that_identifies_the_patient(make_pdf, study):
    analysis = study.analysis
    analysis = replace(
        analysis,
        info=replace(
            analysis.info,
            name="secret-file",
            start_date=date(2029, 5, 6),
            patient=PATIENT,
            events=(DiaryEvent(700, "secret"),),
        ),
        episodes=tuple(replace(episode, comment="secret") for episode in analysis.episodes[:1]),
    )
    private = {"patient": PATIENT, "conclusion": "secret", "strips": (ReportStrip(5, (0,), "secret"),)}
    private["amendment"] = Amendment(SIGN_OFF, "secret")
    path = make_pdf(Section, anonymous=True, analysis=analysis, **private)
    text = " ".join(page_texts(path)) + str(PdfReader(path).metadata)
    assert "Anonymous" in text and "symptomatic" in text
    assert not re.search("secret|Test Patient|4711|1950|2029|nitrate|Angina|Dr Test|Smokes", text)


@pytest.mark.parametrize(
    "name", ["<b>Test</b> &amp; <img src=x>", "Иванова Ωμέγα", "山田 太郎", "Conﬁrmed fi fl"]
)
def test_a_name_stays_text(make_pdf, name):
    (text,) = page_texts(make_pdf(patient=Patient(name)))
    assert text.count("".join(f"[U+{ord(c):04X}]" if lacks_font(c) else c for c in name)) == 2


def test_a_letter_that_no_font_has_is_printed_as_its_code(make_pdf, study):
    patient = Patient("Te\u202est\x00\U00030000")
    assert "Test [U+30000]" in page_texts(make_pdf(patient=patient))[0]
    assert Report(replace(study.reviewed(), patient=patient), None, ReportOptions()).notice


def test_two_weeks_with_200_episodes_lose_no_row(make_report, study):
    analysis, repeats = study.analysis, 14 * 86400 // 2400

    def tiled(series):
        return np.concatenate([series[:1200]] * repeats)

    trends, first = analysis.trends, analysis.episodes[0]
    episodes = tuple(
        replace(
            first, **{edge: getattr(first, edge) + 4800 * k for edge in ("onset_s", "extremum_s", "end_s")}
        )
        for k in range(200)
    )
    long = replace(
        analysis,
        info=replace(analysis.info, sample_count=repeats * analysis.info.sample_count),
        trends=Trends(*map(tiled, (trends.hr_bpm, trends.level_uv, trends.sd_uv, trends.slope_uv_per_s))),
        reference_uv=tiled(analysis.reference_uv),
        deviation_uv=tiled(analysis.deviation_uv),
        episodes=episodes,
    )
    pages = report_texts(
        make_report([Section.HOURLY, Section.EPISODES], analysis=long, ecg=study.report_ecg(study.reviewed()))
    )[1:]
    text = " ".join(pages)
    assert len(re.findall(r"Day \d+ \d\d:00 \d+ min", text)) == 14 * 24
    assert re.findall(r"(\d+) Day \d+ \d\d:\d\d:", text) == [str(number) for number in range(1, 201)]
    assert all("Hour from" in page or "No. Onset" in page for page in pages if re.search(r"\d ?/ ?\d", page))
    # A panel for each lead and day takes several pages more than the whole recording's one.
    options = ReportOptions(sections=frozenset([Section.TRENDS]))
    assert Report(replace(study.reviewed(), analysis=long), None, options).page_count > 6


def test_settings_show_what_was_changed_and_never_guess_another_releases_defaults(make_report, study):
    analysis = replace(study.analysis, settings=Settings(parameters=(("averaging.span_s", 12),)))
    assert (
        "but for these. Span of an average: 12 s"
        in report_texts(make_report([Section.METHOD], analysis=analysis))[1]
    )
    older = report_texts(make_report([Section.METHOD], analysis=analysis, engine=Engine("0.9")))[1]
    assert "The defaults of Isoline 0.9, but for these" in older and "12 s" in older and "Fewest" not in older
