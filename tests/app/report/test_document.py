import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pypdf import PdfReader

from isoline.report.document import Report
from isoline.report.options import Paper, ReportOptions, Section
from isoline.report.text import lacks_font
from stcore.clock import duration_text
from stcore.edits.wording import signed
from stcore.recording.base import Patient
from stcore.results import Settings, Shift, ShiftKind, Status, Trends
from stcore.results.reviewed import LogEntry, ReportStrip
from stcore.simulate import TWELVE_LEADS, LooseLead, Scenario, write_holter
from stcore.study.open_study import OpenStudy
from stcore.version import NOT_A_DEVICE, VERSION
from tests.support.reports import MM_PER_PT, SIGN_OFF, page_texts

PATIENT = Patient("Test Patient", "X-4711", "1950-02-03", "76", "F", "On a nitrate")


def test_page_one_stands_alone(make_pdf, study):
    (text,) = page_texts(make_pdf(patient=PATIENT, conclusion="Refer for angiography.", sign_off=SIGN_OFF))
    summary, peaks_uv = study.analysis.summary, [episode.extremum_uv for episode in study.analysis.episodes]
    v2 = summary.leads[2]
    for expected in (
        *vars(PATIENT).values(),
        "09:00 to 09:40",
        "2 ischemic ST episodes",
        f"Total ischemic time {duration_text(summary.burden_s)}",
        f"Worst depression {signed(min(peaks_uv))} µV at 09:1",
        f"Worst elevation {signed(max(peaks_uv))} µV at 09:2",
        f"Lowest {summary.lowest_hr_bpm:.0f}, mean {summary.mean_hr_bpm:.0f}",
        " ".join(["V2", *map(duration_text, (v2.analysed_s, v2.unreadable_s, v2.burden_s)), "positive"]),
        "class PMA",
        "V5 ST deviation",
        "Refer for angiography.",
        "Signed off by Test Reader 2030-01-02 03:04",
    ):
        assert expected in text
    assert "draft" not in text.lower()


def test_every_page_is_framed_and_vector_and_the_sections_come_in_order(make_pdf, study):
    step = LogEntry("reader", SIGN_OFF.when, "edit", "J +12 ms, 09:10:00–09:12:00")
    analysis = replace(study.analysis, shifts=(Shift(2100, ShiftKind.AXIS, (120, None, -90)),))
    strips = (ReportStrip(60, (1,), "Palpitations"),)
    path = make_pdf(Section, analysis=analysis, patient=PATIENT, strips=strips, steps=(step,))
    pages = page_texts(path)
    for number, text in enumerate(pages, start=1):
        for expected in ("Test Patient", "X-4711", "DRAFT", "SYNTHETIC", NOT_A_DEVICE):
            assert expected in text
        assert f"Page {number} of {len(pages)}" in text
    in_order = [
        *("Trends", "V2 ST level and its reference", "Hour by hour", "Episodes No. Lead", "09:35:00 axis"),
        *(
            "Episode 1: ischemic depression",
            "Reference",
            "IRP J ST",
            "Peak",
            "25 mm/s, 10 mm/mV",
            "Episode 3",
        ),
        *(
            "Strip at 09:01:00 Palpitations",
            "Protocol B",
            f"Analysed by Isoline {VERSION}",
            step.what,
            "16 s",
        ),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), " ".join(pages[1:]))
    assert b"/Subtype /Image" not in path.read_bytes()


@pytest.mark.parametrize("paper", Paper)
def test_the_paper_has_its_size(make_pdf, paper):
    box = PdfReader(make_pdf(paper=paper)).pages[0].mediabox
    assert (box.width * MM_PER_PT, box.height * MM_PER_PT) == pytest.approx(paper.value, abs=0.2)


def test_the_hours_add_up_to_the_summary(make_pdf, study):
    # From 09:48:00, the first episode lies across the hour.
    analysis = replace(study.analysis, info=replace(study.analysis.info, start_clock_s=9 * 3600 + 48 * 60))
    text = page_texts(make_pdf([Section.HOURLY], analysis=analysis))[1]
    rows = re.findall(r"(\d\d:\d\d) (\d+) min (\d+) / \d+ / (\d+) (\d) (\d+) min(?: (\d\d) s)?", text)
    assert [(row[0], row[1], row[4]) for row in rows] == [("09:48", "12", "1"), ("10:00", "28", "1")]
    assert sum(60 * int(row[5]) + int(row[6] or 0) for row in rows) == analysis.summary.burden_s
    assert min(int(row[2]) for row in rows) == round(analysis.summary.lowest_hr_bpm)
    assert max(int(row[3]) for row in rows) == round(analysis.summary.highest_hr_bpm)


def test_a_rejected_episode_is_listed_but_is_never_the_worst(make_pdf, study):
    *kept, last = study.analysis.episodes
    episodes = (*kept, replace(last, status=Status.REJECTED, comment="Lead moved"))
    first, *rest = page_texts(
        make_pdf([Section.EPISODES, Section.DETAILS], analysis=replace(study.analysis, episodes=episodes))
    )
    assert "Worst elevation None" in first and "1 episode rejected by the reader" in first
    assert "rejected episode 3: Lead moved" in rest[0] and "Episode 3" not in " ".join(rest)


def test_no_episodes_and_nothing_analysed_read_differently(make_pdf, tmp_path):
    quiet, dead = (
        Scenario(name="quiet"),
        Scenario("dead", lead_names=("II",), loose_leads=(LooseLead(-99, 699),)),
    )
    texts = []
    for scenario in (quiet, dead):
        with OpenStudy.read(write_holter(scenario, tmp_path)[0]) as study:
            texts.append(" ".join(page_texts(make_pdf(Section, of=study))))
    assert "No ischemic ST episodes in the " in texts[0] and "Not assessable" not in texts[0]
    assert "Not assessable" in texts[1] and "Ischemic episodes – not assessed" in texts[1]
    assert not re.search("No (ischemic )?ST|Ischemic episodes 0|nan", texts[1])


def test_the_switch_leaves_out_all_that_identifies_the_patient(make_pdf, study):
    analysis = study.analysis
    analysis = replace(
        analysis,
        info=replace(analysis.info, name="secret-file", start_date=date(2029, 5, 6), patient=PATIENT),
        episodes=tuple(replace(episode, comment="secret") for episode in analysis.episodes[:1]),
    )
    private = {"patient": PATIENT, "conclusion": "secret", "strips": (ReportStrip(5, (0,), "secret"),)}
    path = make_pdf(Section, anonymous=True, analysis=analysis, **private)
    text = " ".join(page_texts(path)) + str(PdfReader(path).metadata)
    assert "Anonymous" in text
    assert not re.search("secret|Test Patient|4711|1950|2029|nitrate", text)


@pytest.mark.parametrize(
    "name", ["<b>Test</b> &amp; <img src=x>", "Иванова Ωμέγα", "山田 太郎", "Conﬁrmed fi fl"]
)
def test_a_name_stays_text(make_pdf, name):
    (text,) = page_texts(make_pdf(patient=Patient(name)))
    assert text.count("".join(f"[U+{ord(c):04X}]" if lacks_font(c) else c for c in name)) == 2


def test_a_letter_that_no_font_has_is_printed_as_its_code(make_pdf, study):
    patient = Patient("Te\u202est\x00\U00030000")
    assert "Test [U+30000]" in page_texts(make_pdf(patient=patient))[0]
    assert Report(replace(study.reviewed(), patient=patient), None, None, ReportOptions()).font_notice


def test_page_one_holds_twelve_leads_and_long_texts_on_letter_paper(make_pdf, tmp_path):
    words = [f"word{number}" for number in range(900)]
    with OpenStudy.read(
        write_holter(Scenario(duration_s=320, lead_names=TWELVE_LEADS), tmp_path)[0]
    ) as study:
        summary = replace(study.analysis.summary, warnings=("A long warning. " * 40,) * 3)
        changes = {
            "patient": Patient(*["Long text " * 60] * 6),
            "conclusion": " ".join(words),
            "sign_off": SIGN_OFF,
            "analysis": replace(study.analysis, summary=summary),
        }
        pages = page_texts(make_pdf(paper=Paper.LETTER, of=study, **changes))
    assert all(f"{name} 5 min" in pages[0] for name in TWELVE_LEADS)
    assert "Signed off by" in pages[0] and "The conclusion continues" in pages[0]
    assert re.findall(r"word\d+", " ".join(pages)) == words


def test_two_weeks_with_200_episodes_lose_no_row(make_pdf, study):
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
    pages = page_texts(make_pdf([Section.HOURLY, Section.EPISODES], analysis=long))[1:]
    text = " ".join(pages)
    assert len(re.findall(r"Day \d+ \d\d:00 \d+ min", text)) == 14 * 24
    assert re.findall(r"(\d+) V5 Day", text) == [str(number) for number in range(1, 201)]
    assert all(
        "Hour from" in page or "No. Lead" in page for page in pages if " V5 Day" in page or " / " in page
    )
    # A panel for each lead and day takes several pages more than the whole recording's one.
    options = ReportOptions(sections=frozenset([Section.TRENDS]))
    assert Report(replace(study.reviewed(), analysis=long), None, None, options).page_count > 6


def test_settings_show_what_was_changed_and_never_guess_another_releases_defaults(make_pdf, study):
    analysis = replace(study.analysis, settings=Settings(parameters=(("averaging.span_s", 12),)))
    assert "(default 16) 12 s" in page_texts(make_pdf([Section.METHOD], analysis=analysis))[1]
    older = page_texts(make_pdf([Section.METHOD], analysis=analysis, engines=("0.9",)))[1]
    assert "The defaults of Isoline 0.9; averaging.span_s = 12." in older and "80 ms" not in older
