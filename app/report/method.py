"""The last section: how the results were made, and what the reader changed."""

from collections import Counter

import numpy as np

from stcore.edits.wording import counted
from stcore.episodes.detect import CUSTOM, protocol_of
from stcore.methods.registry import Parameter, parameters_of
from stcore.recording.clock import duration_text
from stcore.results import Pattern, Settings
from stcore.results.phrases import UV_PER_MM, listed, sentence_case
from stcore.version import VERSION

from ..clinic import places_measuring_point
from ..presentation.wording import criterion_text, size_text
from .flow import WIDTH_MM, Block
from .identity import LABEL_MM, history, revision_text
from .subject import Subject, date_and_time
from .tables import Column, Row, long_field, titled_table
from .text import BODY, width_mm

_LABEL_MM = 26
_EDIT_COLUMNS = (Column("Made on", 30), Column("By", 30), Column("What", WIDTH_MM - 60))
_POWERS_OF_UV = {"µV": 1, "µV²": 2, "µV³": 3}
_UNMEASURED = "Nothing is measured in noise, a loose lead, ectopy, pacing or an exclusion."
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
    room_mm = WIDTH_MM - LABEL_MM
    signed = [
        f"{sentence_case(revision_text(each))}, by {each.reader} on {date_and_time(each.when)}"
        for each in reviewed.sign_offs
    ]
    rows = {
        "Method": subject.method.title,
        "Episodes": _episode_rule(settings, words.in_mm),
        "ST level": _measurement(subject),
        "Deviation": f"{subject.method.deviation_in_full} {_UNMEASURED}",
        "Rhythm": _rhythm_limits(subject),
        "Beats": _beats(subject),
        "ST pattern": _pattern(subject),
        "Release": _release(subject),
        "Settings": _parameters(subject),
        # Page one may have had room for only a line of each.
        **{label: text for label, text in history(subject).items() if width_mm(text, BODY) > room_mm},
        "Why amended": reviewed.amendment.reason if reviewed.amendment else "",
        "Warnings": "\n".join(subject.warnings),
        "Sign-offs": "\n".join(signed),
        "Manual edits": "" if reviewed.steps else "None.",
    }
    edits = [Row([date_and_time(step.when), step.who, words.in_unit(step.what)]) for step in reviewed.steps]
    return [
        *(block for label, text in rows.items() if text for block in long_field(label, text, _LABEL_MM)),
        *titled_table("Manual edits", _EDIT_COLUMNS, edits),
    ]


def _episode_rule(settings: Settings, in_mm: bool) -> str:
    criterion = criterion_text(settings, in_mm)
    if settings.method == "uchaipichat":
        return f"{criterion} This is the method's own rule."
    protocol = protocol_of(settings)
    source = f"protocol {settings.protocol} of the Long-Term ST Database"
    return (
        f"{criterion} An episode begins where the deviation passes {size_text(protocol.edge_uv, in_mm)}, "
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
    return f"{subject.method.level.format(after_j=place)} {scale}"


def _rhythm_limits(subject: Subject) -> str:
    limits = subject.analysis.settings.rhythm
    if subject.analysis.rhythm_flags is None:
        return ""
    return (
        f"Flags mark {limits.pause_s:g} s or more between beats, stretches under {limits.slow_bpm:g} or over "
        f"{limits.fast_bpm:g} bpm, runs of {limits.run_beats} or more wide or suddenly fast beats at "
        f"{limits.run_bpm:g} bpm or more, and a large signal with no beats. No arrhythmia is diagnosed, and "
        "an irregular rhythm within these limits is not flagged."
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


def _parameters(subject: Subject) -> str:
    """Only what was changed is printed. summary.json has every value."""
    settings = subject.analysis.settings
    known = {parameter.name: parameter for parameter in parameters_of(settings.method)}
    changed = [
        _parameter_text(known[name], value, subject.words.in_mm)
        for name, value in settings.parameters
        if name in known and not (settings.measuring_point_ms and places_measuring_point(name))
    ]
    if retired := sum(name not in known for name, _ in settings.parameters):
        changed.append(f"{counted(retired, 'parameter')} that this release no longer has")
    defaults = f"The defaults of Isoline {subject.reviewed.engine.release}"
    return f"{defaults}, but for these. {'; '.join(changed)}." if changed else f"{defaults}."


def _parameter_text(parameter: Parameter, value: float, in_mm: bool) -> str:
    unit = parameter.unit
    if in_mm and unit in _POWERS_OF_UV:
        value /= UV_PER_MM ** _POWERS_OF_UV[unit]
        unit = unit.replace("µV", "mm")
    return f"{parameter.label}: {value:,.10g} {unit}".strip()
