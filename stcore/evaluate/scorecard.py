"""The results of a folder, as tables to read and as JSON."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby

from stcore.edits.wording import counted
from stcore.evaluate.figures import FIGURES, Figure, figures_of, overall_figures, patient_of, pool
from stcore.evaluate.records import RecordResult
from stcore.methods.jager.averages import NOMINAL_J_MS, isoelectric_points
from stcore.methods.registry import load_method, parameters_of
from stcore.results import Settings
from stcore.version import VERSION

# Shares of one record's few episodes say little, so its row gives these counts instead.
_COUNT_COLUMNS = {
    "Episodes": ("episodes_found", "episodes_missed", "episodes_true", "episodes_false"),
    "Shifts": ("shifts_found", "shifts_missed", "shifts_false"),
}
_COUNT_FORMATS = {"duration_se": "{:,.0f} s", "duration_ppv": "{:,.0f} s", "near_misses_a_day": "{:.1f} days"}
_ROW_FIGURES = {
    "Episodes": ("duration_se", "duration_ppv"),
    "Shifts": (),
    "Kind correctly classified": ("ischemic_named", "rate_related_named"),
    "Deflection correctly classified": ("deflections_named",),
    "Confidence of 0.8 or more": (),
    "Near misses": (),
}


class Scorecard:
    def __init__(
        self, settings: Settings, results: Sequence[RecordResult], failures: Mapping[str, str]
    ) -> None:
        """`failures` has a sentence for each record, by name, that could not be scored."""
        self.settings, self.failures = settings, failures
        self.scored = {result.path.stem: result for result in results if not result.score.is_empty}
        self.unannotated = [each.path.stem for each in results if each.score.is_empty and not each.error]
        self.scores = {name: result.score for name, result in self.scored.items()}
        self.overall = overall_figures(self.scores)
        self.patient_count = len(set(map(patient_of, self.scores)))
        self.protocols = sorted({result.protocol for result in self.scored.values() if result.protocol})
        groups = {figure.group for figure in FIGURES if self.overall[figure.name].count}
        groups |= set(_COUNT_COLUMNS) if self.protocols else set()
        self.figures = [figure for figure in FIGURES if figure.group in groups]

    def as_lines(self) -> list[str]:
        changed = "".join(f", {name}={value:g}" for name, value in self.settings.parameters)
        counts = f"{counted(len(self.scores), 'record')} of {counted(self.patient_count, 'patient')}"
        title = f"Method {self.settings.method}{changed}: {counts}"
        return [title, "", *self._record_table(), "", *self._overall_table(), "", *self.notes()]

    def as_json(self) -> str:
        defaults = {each.name: each.default for each in parameters_of(self.settings.method)}
        document = {
            "version": VERSION,
            "method": self.settings.method,
            "protocols": self.protocols,
            "beats": self.settings.beats,
            "parameters": defaults | dict(self.settings.parameters),
            "patients": self.patient_count,
            "figures": {figure.name: _numbers(asdict(self.overall[figure.name])) for figure in self.figures},
            "counts": pool(list(self.scores.values())).tally,
            "records": [self._record_json(name, result) for name, result in self.scored.items()],
            "failed": dict(self.failures),
            "notes": self.notes(),
        }
        return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"

    def notes(self) -> list[str]:
        """Say what a reader must know before quoting a figure."""
        notes = []
        if self.protocols:
            names = " and ".join(self.protocols)
            notes.append(
                f"Episodes are scored by protocol {names}, as annotated, from minute 5 of each record."
            )
            if without := sum(not result.protocol for result in self.scored.values()):
                notes.append(
                    f"Episodes are not scored in {counted(without, 'record')} with no such annotations."
                )
        else:
            notes.append("Episodes are not scored: no record has ST annotations by the protocol in use.")
        if carried := sum(result.is_carried for result in self.scored.values()):
            notes.append(
                f"No signal in {counted(carried, 'record')}: an invented ECG carries the experts' ST levels. "
                "That tests the reference and the episodes, but no measurement and no real change of the QRS."
            )
        is_nominal = load_method(self.settings.method).points.function is isoelectric_points
        if is_nominal and self.overall["j_found"].count:
            notes.append(f"This method finds no J point. The J figures are of a fixed {NOMINAL_J_MS} ms.")
        if self.settings.beats:
            notes.append(f"Beats were taken from the .{self.settings.beats} files, and not detected.")
        if self.patient_count > 1:
            notes.append("The intervals are of the gross figures, from a bootstrap over patients.")
        for names_, cause in ((self.unannotated, "no usable annotations"), (self.failures, "failed")):
            if names_:
                notes.append(f"Left out of every figure ({cause}): {', '.join(names_)}.")
        return notes

    def _record_json(self, name: str, result: RecordResult) -> dict[str, object]:
        figures = figures_of(result.score)
        return {
            "record": name,
            "patient": patient_of(name),
            "protocol": result.protocol,
            "figures": _numbers({figure.name: figures[figure.name] for figure in self.figures}),
            "counts": result.score.tally,
        }

    def _record_table(self) -> list[str]:
        columns = [["record", *self.scores]]
        if len(self.protocols) > 1:
            columns.append(["protocol", *(result.protocol or "-" for result in self.scored.values())])
        headings = [""] * len(columns)
        for group, figures in groupby(self.figures, lambda figure: figure.group):
            block = [self._count_column(name) for name in _COUNT_COLUMNS.get(group, ())]
            block += [
                self._column(each) for each in figures if each.name in _ROW_FIGURES.get(group, (each.name,))
            ]
            headings += [group.split(" correctly")[0], *[""] * len(block)][: len(block)]
            columns += block
        widths = [max(map(len, column)) for column in columns]
        heading = ""
        for index, text in enumerate(headings):
            heading = heading.ljust(sum(widths[:index]) + 2 * index) + text if text else heading
        return [heading, *_aligned(list(zip(*columns, strict=True)), left=1)]

    def _count_column(self, name: str) -> list[str]:
        counts = (str(score.tally.get(name, "-")) for score in self.scores.values())
        return [name.partition("_")[2], *counts]

    def _column(self, figure: Figure) -> list[str]:
        values = (_text(figure.of(score)[0], figure) for score in self.scores.values())
        return [f"{figure.label} {figure.unit}", *values]

    def _overall_table(self) -> list[str]:
        rows = [("", "", "gross", "95 % interval", "average", "out of")]
        last_group = ""
        for figure in self.figures:
            each = self.overall[figure.name]
            interval = (
                "-" if math.isnan(each.low) else f"{_text(each.low, figure)} to {_text(each.high, figure)}"
            )
            count = _COUNT_FORMATS.get(figure.name, "{:,.0f}").format(each.count)
            names = figure.group if figure.group != last_group else "", f"{figure.label}, {figure.unit}"
            rows.append((*names, _text(each.gross, figure), interval, _text(each.average, figure), count))
            last_group = figure.group
        return _aligned(rows, left=2)


def _aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """Set the first `left` columns flush left, and the figures flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def cells(row: Sequence[str]) -> Iterable[str]:
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            yield cell.ljust(width) if index < left else cell.rjust(width)

    return ["  ".join(cells(row)) for row in rows]


def _text(value: float, figure: Figure) -> str:
    return "-" if math.isnan(value) else f"{value:.{2 if figure.group == 'Beats' else 1}f}"


def _numbers(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: None if math.isnan(value) else value for name, value in values.items()}
