"""The last section: how the results were made, and what the reader changed."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stcore.edits.wording import counted
from stcore.episodes.detect import CUSTOM, protocol_of
from stcore.methods.registry import Parameter, parameters_of
from stcore.methods.titles import METHOD_TITLES
from stcore.recording.clock import duration_text
from stcore.results import Pattern, Settings
from stcore.version import VERSION

from ..clinic import places_measuring_point
from ..presentation.wording import UV_PER_MM, criterion_text, listed, sentence_case, size_text
from .flow import WIDTH_MM, Block, paragraph, side_by_side, space, together
from .identity import history, revision_text
from .subject import Subject, date_and_time
from .tables import Column, Row, long_field, table
from .text import BODY, CELL, STRONG, STRONG_CELL

_LABEL_MM = 26
_EDIT_COLUMNS = (Column("Made on", 30), Column("By", 30), Column("What", WIDTH_MM - 60))
_PARAMETER_COLUMNS = (Column("Parameter", 62), Column("Value", 26))
_SECOND_TABLE_MM = 92
_POWERS_OF_UV = {"µV": 1, "µV²": 2, "µV³": 3}
_CHANGE = (
    "A change from rest, or deviation, is the ST level less the lead's resting level at that time of day: "
    "its reference, which follows slow drift and shifts. Nothing is measured where noise, a loose lead, "
    "ectopy, pacing or an exclusion left no beats to average."
)
_CLASSES = (
    "This research class, of Smrdel and Jager, follows from those directions alone and is not a diagnosis. "
    "It is PMA if some lead deviates only upwards, else CAD* if some lead deviates only downwards, and else "
    "OHD. The letters name the patient groups of their study (Prinzmetal's angina, other coronary artery "
    "disease, other heart disease) and say nothing of this patient's arteries."
)
_BEAT_LABELS = "N normal, S supraventricular, V ventricular, / paced, Q unclassified."


def method_blocks(subject: Subject) -> list[Block]:
    reviewed = subject.reviewed
    words = subject.words
    settings = subject.analysis.settings
    rows = {
        "Method": METHOD_TITLES[settings.method],
        "Episodes": _episode_rule(settings, words.in_mm),
        "ST level": _measurement(subject),
        "ST change": _CHANGE,
        "Beats": _beats(subject),
        "ST pattern": _pattern(subject),
        "Release": _release(subject),
        **history(subject),
        "Why amended": reviewed.amendment.reason if reviewed.amendment else "",
    }
    edits = [Row([date_and_time(step.when), step.who, words.in_unit(step.what)]) for step in reviewed.steps]
    signed = [
        f"• {sentence_case(revision_text(each))}, by {each.reader} on {date_and_time(each.when)}"
        for each in reviewed.sign_offs
    ]
    return [
        *(block for label, text in rows.items() if text for block in long_field(label, text, _LABEL_MM)),
        *_titled("Warnings", _lines([f"• {text}" for text in subject.warnings])),
        *(_titled("Sign-offs", _lines(signed)) if signed else ()),
        *_titled("Manual edits", table(_EDIT_COLUMNS, edits) if edits else []),
        *_titled("Settings", _parameters(subject)),
    ]


def _lines(texts: Sequence[str]) -> list[Block]:
    return [line for text in texts for line in paragraph(text, BODY)]


def _titled(title: str, blocks: Sequence[Block]) -> list[Block]:
    first, *rest = blocks or paragraph("None.")
    return [*together([*paragraph(title, STRONG, 4), space(0.8), first]), *rest]


def _episode_rule(settings: Settings, in_mm: bool) -> str:
    criterion = criterion_text(settings, in_mm)
    if settings.method == "uchaipichat":
        return f"{criterion} This is the method's own rule."
    protocol = protocol_of(settings)
    source = f"protocol {settings.protocol} of the Long-Term ST Database"
    return (
        f"{criterion} An episode begins where the change passes {size_text(protocol.edge_uv, in_mm)}, "
        f"and ends where it then stays below that for {duration_text(protocol.rest_s)}. This is "
        + ("the clinic's own criterion." if settings.protocol == CUSTOM else f"{source}.")
    )


def _measurement(subject: Subject) -> str:
    analysis = subject.analysis
    after_j_ms = analysis.levels.st_ms - analysis.points.j_ms
    place = "shortly after the J point"
    if np.isfinite(after_j_ms).any():
        low_ms, high_ms = round(float(np.nanmin(after_j_ms))), round(float(np.nanmax(after_j_ms)))
        place = f"{low_ms} ms after the J point"
        if low_ms != high_ms:
            place = f"{low_ms} to {high_ms} ms after the J point, earlier at higher rates"
    scale = "1 mm is 0.1 mV." if subject.words.in_mm else "100 µV is 1 mm at 10 mm/mV."
    return (
        f"It is read on averages of conducted beats, {place}, against the isoelectric reference point (IRP) "
        f"before the QRS. {scale}"
    )


def _beats(subject: Subject) -> str:
    analysis = subject.analysis
    beats_file = analysis.settings.beats
    source = f"taken from the annotation file .{beats_file}" if beats_file else "found by Isoline"
    shapes = ""
    if len(analysis.shapes) > 1:
        kinds = Counter(shape.kind for shape in analysis.shapes)
        shapes = (
            f", in {len(analysis.shapes)} shapes ({listed([f'{n} {kind}' for kind, n in kinds.items()])})"
        )
    return f"{counted(len(analysis.beats), 'beat')} {source}{shapes}. On the strips: {_BEAT_LABELS}"


def _pattern(subject: Subject) -> str:
    summary = subject.summary
    if summary.pattern == Pattern.UNKNOWN:
        return ""
    leads = ", ".join(f"{subject.info.lead_names[k]} {summary.leads[k].deflection}" for k in subject.leads)
    return f"Direction of each lead's deviation: {leads}. Class {summary.pattern}. {_CLASSES}"


def _release(subject: Subject) -> str:
    first, *later = subject.reviewed.engines
    edits = f", and after edits by {', '.join(later)}" if later else ""
    return f"Analysed by Isoline {first}{edits}. Report made by Isoline {VERSION}."


def _parameters(subject: Subject) -> list[Block]:
    """Another release's defaults are not known here, so only the values that it stored are printed."""
    engine = subject.reviewed.engine
    settings = subject.analysis.settings
    known = {parameter.name: parameter for parameter in parameters_of(settings.method)}
    chosen = dict(settings.parameters)
    values = dict(engine.parameters) | chosen
    if engine.release == VERSION:
        values = {name: parameter.default for name, parameter in known.items()} | values
    rows = [
        _parameter_row(known[name], values[name], name in chosen, subject.words.in_mm)
        for name in known
        if name in values and not (settings.measuring_point_ms and places_measuring_point(name))
    ]
    blocks = []
    if not engine.parameters and engine.release != VERSION:
        blocks += paragraph(
            f"The defaults of Isoline {engine.release}" + (", but for these:" if rows else ".")
        )
    half = (len(rows) + 1) // 2
    halves = [
        (x, table(_PARAMETER_COLUMNS, part))
        for x, part in ((0, rows[:half]), (_SECOND_TABLE_MM, rows[half:]))
        if part
    ]
    blocks += [side_by_side(halves)] if halves else []
    if retired := len(chosen.keys() - known.keys()):
        blocks += paragraph(f"And {counted(retired, 'changed parameter')} that this release no longer has.")
    return blocks


def _parameter_row(parameter: Parameter, value: float, is_changed: bool, in_mm: bool) -> Row:
    unit = parameter.unit
    if in_mm and unit in _POWERS_OF_UV:
        value /= UV_PER_MM ** _POWERS_OF_UV[unit]
        unit = unit.replace("µV", "mm")
    label = parameter.label + (" (changed)" if is_changed else "")
    return Row([label, f"{value:,.10g} {unit}".strip()], STRONG_CELL if is_changed else CELL)
