"""The head of page one: whose report it is, of whom, and who signed it."""

from datetime import timedelta

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage

from stcore.edits.wording import counted
from stcore.recording.clock import clock_text, day_number, duration_text
from stcore.results.reviewed import SignOff

from ..presentation.age import age_text
from ..presentation.stationery import Letterhead
from .flow import WIDTH_MM, Block, side_by_side
from .sheet import FRAME, HEAVY, Sheet
from .subject import Subject, date_and_time
from .tables import field, notice
from .text import BODY, CELL, HEADING, NOTE, STRONG, TITLE, width_mm, wrapped

TITLE_TEXT = "Holter ST-segment report"
LABEL_MM = 22
_HALF_MM = 87.0
_SECOND_HALF_MM = 93.0
_MAX_LOGO_MM = QSizeF(45, 14)
_APART_MM = 4
_SIGNATURE_MM = 125


def title_block(letterhead: Letterhead) -> Block:
    """The title stands beside the letterhead, or under one that is too wide."""
    logo = QImage.fromData(letterhead.logo)
    logo_mm = QSizeF(0, 0)
    if not logo.isNull():
        logo_mm = QSizeF(logo.size()).scaled(_MAX_LOGO_MM, Qt.AspectRatioMode.KeepAspectRatio)
    left = logo_mm.width() and logo_mm.width() + _APART_MM
    lines = [(line, CELL if number else HEADING) for number, line in enumerate(letterhead.lines)]
    right = left + max((width_mm(*line) for line in lines), default=0)
    text_mm = sum(style.line_mm for _, style in lines)
    head_mm = max(logo_mm.height(), text_mm)
    is_beside = right + _APART_MM + width_mm(TITLE_TEXT, TITLE) <= WIDTH_MM
    height = max(head_mm, TITLE.line_mm) if is_beside else head_mm + 1 + TITLE.line_mm

    def draw(sheet: Sheet) -> None:
        if not logo.isNull():
            sheet.picture(QRectF(0, (head_mm - logo_mm.height()) / 2, *logo_mm.toTuple()), logo)
        top = (head_mm - text_mm) / 2
        for line, style in lines:
            sheet.text(left, top, line, style, most_mm=WIDTH_MM - left)
            top += style.line_mm
        if right and is_beside:
            sheet.text(WIDTH_MM, (height - TITLE.line_mm) / 2, TITLE_TEXT, TITLE, "right")
        else:
            sheet.text(0, height - TITLE.line_mm, TITLE_TEXT, TITLE)
        sheet.rule(0, WIDTH_MM, height + 1, HEAVY)

    return Block(height + 1, draw)


def status_blocks(subject: Subject, most_lines: int) -> list[Block]:
    """Return what must be known before the findings are read: that they are outdated, in doubt or amended."""
    reviewed = subject.reviewed
    rows = []
    if reviewed.is_superseded:
        rows.append(("Outdated", "This revision is superseded: the study was reopened after it was signed."))
    rows += [("Important", subject.words.in_unit(text)) for text in reviewed.cautions]
    if not subject.ecg:
        rows.append(("No strips", "The recording could not be found, so no ECG can be shown."))
    if amendment := reviewed.amendment:
        earlier = amendment.replaces
        verb = "It replaces" if reviewed.sign_off else "Once signed, it replaces"
        signed = f"signed by {earlier.reader} on {date_and_time(earlier.when)}"
        rows.append(("Amended", f"This is an amended report. {verb} {revision_text(earlier)}, {signed}."))
        reason = " ".join(amendment.reason.split()) or "None was given."
        rows.append(("Reason", " ".join(wrapped(reason, BODY, WIDTH_MM - 2 * LABEL_MM, most_lines + 2))))
    return [notice(rows, LABEL_MM)] if rows else []


def revision_text(sign_off: SignOff) -> str:
    fingerprint = f" (fingerprint {sign_off.fingerprint})" if sign_off.fingerprint else ""
    return f"revision {sign_off.number}{fingerprint}"


def identity_blocks(subject: Subject, most_lines: int) -> list[Block]:
    columns = []
    for x, rows in ((0.0, _patient(subject)), (_SECOND_HALF_MM, _recording(subject))):
        fields = [
            field(
                label, value, LABEL_MM, _HALF_MM, STRONG if label == "Patient" else BODY, min(most_lines, 2)
            )
            for label, value in rows.items()
            if value
        ]
        columns.append((x, fields))
    clinical = [
        field(label, text, LABEL_MM, most_lines=most_lines) for label, text in history(subject).items()
    ]
    return [side_by_side(columns, 2), *clinical]


def history(subject: Subject) -> dict[str, str]:
    """Return what is known of why the recording was made, each on one line."""
    patient = subject.reviewed.patient
    texts = {"Indication": patient.indication, "Medication": patient.medication, "Notes": patient.notes}
    joined = {
        label: "; ".join(filter(None, map(str.strip, text.splitlines()))) for label, text in texts.items()
    }
    return {label: text for label, text in joined.items() if text}


def sign_off_block(subject: Subject) -> Block:
    sign_off = subject.reviewed.sign_off
    words = f"Signed off by {sign_off.reader}" if sign_off else "Draft: this study has not been signed off."
    lines = wrapped(words, STRONG, _SIGNATURE_MM - 5, most_lines=2)
    below_mm = BODY.line_mm if sign_off else 0
    height = len(lines) * STRONG.line_mm + below_mm

    def draw(sheet: Sheet) -> None:
        sheet.paragraph(0, 0, lines, STRONG)
        if sign_off:
            sheet.text(
                0, height - below_mm, f"on {date_and_time(sign_off.when)}, as {revision_text(sign_off)}", BODY
            )
            sheet.rule(_SIGNATURE_MM, WIDTH_MM, height - NOTE.line_mm - 0.3, FRAME)
            sheet.text(_SIGNATURE_MM, height - NOTE.line_mm, "Signature", NOTE)

    return Block(height, draw, space_above_mm=2)


def _patient(subject: Subject) -> dict[str, str]:
    patient = subject.reviewed.patient
    unknown = "Left out" if subject.reviewed.is_anonymous else "Not given"
    return {
        "Patient": patient.name.strip() or unknown,
        "ID": patient.identifier.strip() or unknown,
        "Date of birth": patient.birth_date,
        "Age, sex": ", ".join(filter(None, (age_text(subject.reviewed), patient.sex))),
        "Referred by": " ".join(patient.referrer.split()),
    }


def _recording(subject: Subject) -> dict[str, str]:
    info = subject.info
    gaps_s = sum(end_s - start_s for start_s, end_s in info.gaps)
    gaps = f" ({duration_text(gaps_s)} not recorded)" if gaps_s else ""
    signal = f"{counted(len(info.lead_names), 'lead')} at {info.rate_hz:g} Hz"
    has_clock = info.start_clock_s is not None
    day = f"{info.start_date.isoformat()}, time not known" if info.start_date else "Not known"
    return {
        "Recording": "Left out" if subject.reviewed.is_anonymous else info.name,
        "Source": "Synthetic: this is no patient's ECG" if info.is_synthetic else "",
        "Started": _day_and_clock(subject, 0) if has_clock else day,
        "Ended": _day_and_clock(subject, info.duration_s) if has_clock else "",
        "Times": "" if has_clock else "Elapsed since the start, as h:mm:ss",
        "Length": f"{duration_text(info.duration_s)}{gaps}, {signal}",
    }


def _day_and_clock(subject: Subject, time_s: float) -> str:
    info = subject.info
    days = day_number(time_s, info) - 1
    clock = clock_text(time_s, info, seconds=False, day=False)
    if info.start_date:
        return f"{(info.start_date + timedelta(days=days)).isoformat()} at {clock}"
    if not time_s and not subject.reviewed.is_anonymous:
        return f"{clock}, date not known"
    return f"{clock} on day {days + 1}" if days else clock
