"""The last section: how the results were made, and what the reader changed."""

from collections.abc import Sequence

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.registry import load_method, parameters_of
from stcore.results import Settings
from stcore.version import VERSION

from .flow import WIDTH_MM, Block, paragraph, space, together
from .subject import Subject, moment
from .tables import Column, Row, field, table
from .text import BODY, CELL, STRONG, STRONG_CELL

_LABEL_MM = 26
_EDIT_COLUMNS = (Column("When", 27), Column("Who", 33), Column("What", WIDTH_MM - 60))
_PARAMETER_COLUMNS = (Column("Parameter", 82), Column("Value", 30), Column("Name", WIDTH_MM - 112))
_MEASUREMENT = (
    "The ST level is read on averages of normal beats, shortly after the J point and against the isoelectric "
    "reference point (IRP) before the QRS. 100 µV is 1 mm at 10 mm/mV. Time is unreadable where noise, a "
    "loose lead, ectopy, pacing or an exclusion left nothing to measure."
)
_BEAT_LABELS = "N normal, S supraventricular, V ventricular, / paced, Q unclassified."


def method_blocks(subject: Subject) -> list[Block]:
    reviewed, settings = subject.reviewed, subject.analysis.settings
    first, *later = reviewed.engines
    version = f"Analysed by Isoline {first}" + (f", and after edits by {', '.join(later)}" if later else "")
    source = f"From the annotation file .{settings.beats}" if settings.beats else "Found by Isoline"
    rows = {
        "Method": load_method(settings.method).title,
        "Episodes": _episode_rule(settings),
        "Measurement": _MEASUREMENT,
        "Beats": f"{source}: {len(subject.analysis.beats):,}. On the strips: {_BEAT_LABELS}",
        "Version": f"{version}. Report made by Isoline {VERSION}.",
    }
    if reviewed.patient.notes.strip():
        rows["Patient notes"] = reviewed.patient.notes.strip()
    warnings = [*subject.summary.warnings, *subject.analysis.verdict_notices]
    edits = [Row([moment(step.when), step.who, step.what]) for step in reviewed.steps]
    return [
        *(field(label, value, _LABEL_MM, most_lines=40) for label, value in rows.items()),
        *_titled("Warnings", [line for text in warnings for line in paragraph(f"• {text}", BODY)]),
        *_titled("Manual edits", table(_EDIT_COLUMNS, edits) if edits else []),
        *_titled("Settings", _parameters(settings, reviewed.engines)),
    ]


def _titled(title: str, blocks: Sequence[Block]) -> list[Block]:
    first, *rest = blocks or paragraph("None.")
    return [*together([*paragraph(title, STRONG, 4), space(0.8), first]), *rest]


def _episode_rule(settings: Settings) -> str:
    if settings.method == "uchaipichat":
        return "By this method's own rule, which is among the settings below. The protocol plays no part."
    protocol = PROTOCOLS[settings.protocol]
    what = "the length of the deviation vector" if settings.method == "jager" else "a lead's deviation"
    return (
        f"Protocol {settings.protocol}: {what} stays at {protocol.peak_uv:g} µV or more for "
        f"{protocol.hold_s:g} s. The episode begins where it passes {protocol.edge_uv:g} µV, and ends where "
        f"it then stays below that for {protocol.rest_s:g} s."
    )


def _parameters(settings: Settings, engines: tuple[str, ...]) -> list[Block]:
    if engines != (VERSION,):
        # Another release's defaults are not known here, and may differ from ours.
        changes = "".join(f"; {name} = {value:g}" for name, value in settings.parameters)
        return paragraph(f"The defaults of Isoline {engines[0]}{changes}.")
    chosen, rows = dict(settings.parameters), []
    for parameter in parameters_of(settings.method):
        value = chosen.get(parameter.name, parameter.default)
        is_changed = value != parameter.default
        label = parameter.label + (f" (default {parameter.default:g})" if is_changed else "")
        cells = label, f"{value:g} {parameter.unit}".strip(), parameter.name
        rows.append(Row(cells, STRONG_CELL if is_changed else CELL))
    return table(_PARAMETER_COLUMNS, rows)
