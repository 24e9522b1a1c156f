"""The first page, which stands alone: who, what was found, the trend, and the reader's word on it."""

from datetime import timedelta

from PySide6.QtCore import QRectF

from stcore.clock import clock_text, day_number, duration_text
from stcore.edits.wording import counted
from stcore.episodes.summary import merged_spans
from stcore.methods.registry import load_method
from stcore.results import Deflection, Episode, Pattern

from ..presentation.lookup import most_deviated_leads
from ..presentation.wording import NOT_MEASURED, figure
from .flow import WIDTH_MM, Block, heading, paragraph, side_by_side, total_height
from .sheet import FRAME, Sheet
from .subject import Subject, moment
from .tables import Column, Row, field, table
from .text import BODY, FIGURE, LABEL, NOTE, STRONG, TITLE, wrapped
from .trend_chart import AXIS_MM, TrendChart, legend

TITLE_TEXT = "Holter ST-segment report"
_HALF_MM, _SECOND_HALF_MM = 87.0, 93.0
_SPACE_MM = 4.0
_LABEL_MM = 22
_LEAST_PANEL_MM, _MOST_PANEL_MM = 13.0, 32.0
_MOST_TREND_LEADS = 3
_MOST_LEADS_IN_ONE_TABLE = 4
_LEAST_CONCLUSION_LINES = 3


def page_one_blocks(subject: Subject, page_mm: float) -> list[Block]:
    """Fill one page. The trend gives way to a long conclusion; what still does not fit follows overleaf."""
    top = [_title(subject), _identity(subject), *_findings(subject), *_leads(subject)]
    title, closing = heading("Conclusion", space_above_mm=_SPACE_MM), _sign_off(subject)
    room_mm = page_mm - total_height([*top, title, closing])
    lines = wrapped(_conclusion(subject), BODY, WIDTH_MM)
    trend = _trend(subject, room_mm - max(len(lines), _LEAST_CONCLUSION_LINES) * BODY.line_mm)
    room_mm -= total_height(trend)
    fitting = max(int(room_mm / BODY.line_mm + 1e-6), 1)
    shown, rest = (lines, []) if len(lines) <= fitting else (lines[: fitting - 1], lines[fitting - 1 :])

    def draw(sheet: Sheet) -> None:
        sheet.paragraph(0, 0, shown, BODY if subject.reviewed.conclusion.strip() else LABEL)
        if rest:
            sheet.text(0, len(shown) * BODY.line_mm, "The conclusion continues on the next page.", STRONG)

    blocks = [*top, *trend, title, Block(max(room_mm, BODY.line_mm), draw), closing]
    return [*blocks, heading("Conclusion, continued"), *paragraph("\n".join(rest))] if rest else blocks


def _title(subject: Subject) -> Block:
    settings = subject.analysis.settings

    def draw(sheet: Sheet) -> None:
        sheet.text(0, 0, TITLE_TEXT, TITLE)
        method = f"Method {load_method(settings.method).title}, protocol {settings.protocol}"
        sheet.text(WIDTH_MM, 0.76 * (TITLE.line_mm - LABEL.line_mm), method, LABEL, "right")

    return Block(TITLE.line_mm, draw)


def _identity(subject: Subject) -> Block:
    columns = []
    for x, title, rows in (
        (0.0, "Patient", _patient(subject)),
        (_SECOND_HALF_MM, "Recording", _recording(subject)),
    ):
        fields = [
            field(label, value, _LABEL_MM, _HALF_MM, STRONG if label == "Name" else BODY, most_lines)
            for label, value, most_lines in rows
            if value
        ]
        columns.append((x, [heading(title, _HALF_MM, 0), *fields]))
    return side_by_side(columns, 2.5)


def _patient(subject: Subject) -> list[tuple[str, str, int]]:
    patient = subject.reviewed.patient
    unknown = "Left out" if subject.reviewed.is_anonymous else "Not given"
    return [
        ("Name", patient.name.strip() or unknown, 4),
        ("ID", patient.identifier.strip() or unknown, 2),
        ("Born", patient.birth_date, 1),
        ("Age, sex", ", ".join(filter(None, (patient.age, patient.sex))), 1),
        ("Notes", "; ".join(filter(None, map(str.strip, patient.notes.splitlines()))), 2),
    ]


def _recording(subject: Subject) -> list[tuple[str, str, int]]:
    info = subject.info
    gaps_s = sum(end_s - start_s for start_s, end_s in info.gaps)
    gaps = f", of which {duration_text(gaps_s)} not recorded" if gaps_s else ""
    start = "Not known; times count from the start"
    if info.start_clock_s is not None:
        start = " to ".join(_date_and_time(subject, time_s) for time_s in (0, info.duration_s))
    elif info.start_date:
        start = f"{info.start_date.isoformat()}; times count from the start"
    return [
        ("File", "Left out" if subject.reviewed.is_anonymous else info.name, 2),
        ("Source", "Synthetic: this is no patient's ECG" if info.is_synthetic else "", 1),
        ("Time", start, 2),
        ("Length", duration_text(info.duration_s) + gaps, 2),
        ("Signal", f"{counted(len(info.lead_names), 'lead')} at {info.rate_hz:g} Hz", 1),
    ]


def _date_and_time(subject: Subject, time_s: float) -> str:
    info, days = subject.info, day_number(time_s, subject.info) - 1
    clock = clock_text(time_s, info, seconds=False, day=False)
    if info.start_date:
        return f"{(info.start_date + timedelta(days=days)).isoformat()} {clock}"
    return f"{clock} on day {days + 1}" if days else clock


def _findings(subject: Subject) -> list[Block]:
    summary = subject.summary
    rates = [figure(rate) for rate in (summary.lowest_hr_bpm, summary.mean_hr_bpm, summary.highest_hr_bpm)]
    heart_rate = (
        "Lowest {}, mean {}, highest {} bpm".format(*rates) if summary.mean_hr_bpm else "Not measured"
    )
    pattern = summary.pattern.in_words
    if summary.pattern == Pattern.OHD and not summary.ischemic_count:
        pattern = "No ischemic ST change in any lead"
    if summary.pattern != Pattern.UNKNOWN:
        pattern += f" (class {summary.pattern}; not a diagnosis)"
    blocks = [
        heading("Findings", space_above_mm=_SPACE_MM),
        *paragraph(_headline(subject), STRONG),
        _figures(subject),
        field("Heart rate", heart_rate, _LABEL_MM),
        field("ST pattern", pattern, _LABEL_MM),
    ]
    if others := _other_findings(subject):
        blocks.append(field("Also", others, _LABEL_MM))
    if summary.warnings or subject.analysis.verdict_notices:
        warnings = (*summary.warnings, *subject.analysis.verdict_notices)
        label = "Warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
        blocks.append(field(label, " ".join(warnings), _LABEL_MM, most_lines=3))
    return blocks


def _headline(subject: Subject) -> str:
    summary = subject.summary
    if not summary.is_assessable:
        return "Not assessable: too little could be analysed to say whether there were ST episodes."
    analysed = f"in the {duration_text(summary.analysed_s)} that could be analysed"
    if not summary.ischemic_count:
        return f"No ischemic ST episodes {analysed}."
    return f"{counted(summary.ischemic_count, 'ischemic ST episode')} {analysed}."


def _other_findings(subject: Subject) -> str:
    analysis = subject.analysis
    # An episode that stands in another lead is still counted, so it is not among the rejected.
    rejected = [
        (onset_s, end_s)
        for onset_s, end_s in merged_spans(analysis.episodes)
        if not any(onset_s <= each.onset_s <= end_s for each in subject.standing.values())
    ]
    parts = []
    if subject.summary.rate_related_count:
        parts.append(counted(subject.summary.rate_related_count, "rate-related episode"))
    if analysis.shifts:
        parts.append(counted(len(analysis.shifts), "axis or conduction shift"))
    if rejected:
        parts.append(f"{counted(len(rejected), 'episode')} rejected by the reader")
    return "; ".join(parts) + " (not counted above)" if parts else ""


def _figures(subject: Subject) -> Block:
    summary = subject.summary
    share = f"{100 * summary.burden_s / max(summary.analysed_s, 1):.1f} % of the analysed time"
    tiles = [
        ("Ischemic episodes", str(summary.ischemic_count), "overlapping leads count once"),
        ("Total ischemic time", duration_text(summary.burden_s) if summary.burden_s else "0 min", share),
        ("Worst depression", *_worst(subject, [each for each in subject.ischemic if each.extremum_uv <= 0])),
        ("Worst elevation", *_worst(subject, [each for each in subject.ischemic if each.extremum_uv > 0])),
    ]
    if not summary.is_assessable:
        tiles = [(label, NOT_MEASURED, "not assessed") for label, _, _ in tiles]
    width, height = WIDTH_MM / len(tiles), 15.5

    def draw(sheet: Sheet) -> None:
        for place, (label, value, note) in enumerate(tiles):
            with sheet.at(place * width, 0):
                sheet.box(QRectF(0, 0, width, height), FRAME)
                sheet.text(2.5, 1.1, label, LABEL)
                sheet.text(2.5, 4.8, value, FIGURE)
                sheet.text(2.5, 11.1, note, NOTE, most_mm=width - 4)

    return Block(height + 2, draw, space_above_mm=1.5)


def _worst(subject: Subject, episodes: list[Episode]) -> tuple[str, str]:
    if not episodes:
        return "None", "in an ischemic episode"
    worst = max(episodes, key=lambda episode: abs(episode.extremum_uv))
    when = subject.words.time(worst.extremum_s, seconds=subject.info.start_clock_s is None)
    return subject.words.level(worst.extremum_uv), f"at {when} in {subject.info.lead_names[worst.lead]}"


def _leads(subject: Subject) -> list[Block]:
    rows = []
    for name, lead in zip(subject.info.lead_names, subject.summary.leads, strict=True):
        is_assessed = subject.summary.is_assessable and lead.deflection != Deflection.UNKNOWN
        burden = (duration_text(lead.burden_s) if lead.burden_s else "none") if is_assessed else NOT_MEASURED
        times = duration_text(lead.analysed_s), duration_text(lead.unreadable_s)
        rows.append([name, *times, burden, lead.deflection if is_assessed else Deflection.UNKNOWN])
    if len(rows) <= _MOST_LEADS_IN_ONE_TABLE:
        titles = "Lead", "Analysed", "Unreadable", "Ischemic time", "Deflection"
        columns = [Column(title, WIDTH_MM / len(titles)) for title in titles]
        return [side_by_side([(0, table(columns, map(Row, rows), 1))], 2)]
    # Two tables abreast have no room for each lead's ischemic time.
    columns = [
        Column("Lead", 24),
        Column("Analysed", 20.5),
        Column("Unreadable", 20.5),
        Column("Deflection", 22),
    ]
    short, half = [Row(row[:3] + row[4:]) for row in rows], (len(rows) + 1) // 2
    halves = (0, table(columns, short[:half], 1)), (_SECOND_HALF_MM, table(columns, short[half:], 1))
    return [side_by_side(halves, 2)]


def _trend(subject: Subject, room_mm: float) -> list[Block]:
    key = legend(subject, with_levels=False)
    room_mm -= total_height([heading("", space_above_mm=_SPACE_MM), key]) + AXIS_MM
    count = min(len(subject.leads), _MOST_TREND_LEADS, max(int(room_mm / _LEAST_PANEL_MM) - 1, 1))
    panel_mm = min(max(room_mm / (count + 1), _LEAST_PANEL_MM), _MOST_PANEL_MM)
    title = "Trend"
    if count < len(subject.leads):
        title += f" of the {count} most deviated leads" if count > 1 else " of the most deviated lead"
    chart, leads = (
        TrendChart(subject, 0, subject.info.duration_s),
        sorted(most_deviated_leads(subject.analysis, count)),
    )
    limits = chart.deviation_limits(leads)
    panels = [chart.heart_rate(panel_mm), *(chart.deviation(lead, panel_mm, limits) for lead in leads)]
    return [heading(title, space_above_mm=_SPACE_MM), *panels, chart.axis(), key]


def _conclusion(subject: Subject) -> str:
    if subject.reviewed.is_anonymous:
        return "Left out, with all else that could identify the patient."
    return subject.reviewed.conclusion.strip() or "The reader has written no conclusion."


def _sign_off(subject: Subject) -> Block:
    sign_off, signature_mm = subject.reviewed.sign_off, 125
    words = "Draft: this study has not been signed off."
    if sign_off:
        words = f"Signed off by {sign_off.reader}"
    lines = wrapped(words, STRONG, signature_mm - 5, most_lines=2)
    height = 3 * STRONG.line_mm

    def draw(sheet: Sheet) -> None:
        below_mm = STRONG.line_mm if sign_off else 0
        sheet.paragraph(0, height - below_mm - len(lines) * STRONG.line_mm, lines, STRONG)
        if sign_off:
            sheet.text(0, height - below_mm, moment(sign_off.when), BODY)
            sheet.rule(signature_mm, WIDTH_MM, height - NOTE.line_mm - 0.3, FRAME)
            sheet.text(signature_mm, height - NOTE.line_mm, "Signature", NOTE)

    return Block(height, draw)
