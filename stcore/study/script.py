"""`stcore.Study`: a review for scripts. Every name here is public, and kept for good."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from stcore.edits import values
from stcore.edits.verdicts import judge
from stcore.export.summary import summary_of
from stcore.recording.base import ImportOptions
from stcore.results import Episode, Settings, Shift
from stcore.results.reviewed import LogEntry, ReportStrip
from stcore.study.checks import Check, find_checks
from stcore.study.errors import EditError
from stcore.study.open_study import OpenStudy

_Path = str | PathLike[str]
_Lead = int | str
_Kind = Literal["ischemic", "rate-related"]
_DEFAULTS = Settings()


class Study:
    """A recording under review, kept in a study file.

    Times are seconds from the start, and a span with no start or end reaches the recording's. A lead is a
    number from 0 or a name; None means every lead. Each correction is one undo step, is on disk when it
    returns, and returns a sentence on what it did.
    """

    def __init__(self, opened: OpenStudy) -> None:
        self._study = opened

    @classmethod
    def create(
        cls,
        path: _Path,
        recording: _Path,
        *,
        method: str = _DEFAULTS.method,
        protocol: str = _DEFAULTS.protocol,
        beats: str | None = None,
        parameters: Mapping[str, float] | None = None,
        leads: Iterable[_Lead] | None = None,
        rate_hz: float | None = None,
        unit: str | None = None,
    ) -> Self:
        """Analyse a recording into a new study. An existing file is never replaced."""
        chosen = None if leads is None else tuple(map(str, [leads] if isinstance(leads, str) else leads))
        settings = Settings(method, protocol, beats, tuple(sorted((parameters or {}).items())))
        return cls(
            OpenStudy.create(Path(path), Path(recording), ImportOptions(unit, rate_hz, chosen), settings)
        )

    @classmethod
    def open(cls, path: _Path, *, recording: _Path | None = None, read_only: bool = False) -> Self:
        """Resume a review. `recording` relinks it. `read_only` needs neither the lock nor the recording."""
        moved_to = None if recording is None else Path(recording)
        return cls(OpenStudy.resume(Path(path), moved_to, to_edit=not read_only))

    def close(self) -> None:
        self._study.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def edits(self) -> tuple[LogEntry, ...]:
        """The corrections that stand, one for each undo step, with `who`, `when` and `what`."""
        return self._study.history.done

    @property
    def log(self) -> tuple[LogEntry, ...]:
        """All that was ever done, undoing and signing off included."""
        return self._study.history.log

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return self._study.reviewed().analysis.episodes

    @property
    def shifts(self) -> tuple[Shift, ...]:
        return self._study.reviewed().analysis.shifts

    @property
    def checks(self) -> tuple[Check, ...]:
        """The places where a look could change the result, in order of rank."""
        return find_checks(self._study.reviewed().analysis)

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summary_of(self._study.reviewed())

    def export(self, folder: _Path, *, anonymous: bool = False) -> list[Path]:
        """Write beats.csv and the other files directly into a folder, and return their paths."""
        return self._study.export(Path(folder), anonymous=anonymous)

    def undo(self) -> str:
        """Take back the last correction. With none, do nothing and return an empty text."""
        return self._study.undo() and self._study.refresh()

    def redo(self) -> str:
        return self._study.redo() and self._study.refresh()

    def shift_j(self, start_s: float = 0, end_s: float | None = None, *, by_ms: float) -> str:
        return self._apply(values.MovePoint("j", start_s, self._end(end_s), by_ms))

    def shift_irp(
        self, start_s: float = 0, end_s: float | None = None, *, by_ms: float, lead: _Lead | None = None
    ) -> str:
        return self._apply(values.MovePoint("irp", start_s, self._end(end_s), by_ms, self._lead(lead)))

    def pin_j(self, time_s: float, *, at_ms: float) -> str:
        """Fix J at the nearest beat. Between pins it is interpolated."""
        return self._apply(values.PinPoint("j", time_s, at_ms))

    def pin_irp(self, time_s: float, *, at_ms: float, lead: _Lead | None = None) -> str:
        return self._apply(values.PinPoint("irp", time_s, at_ms, self._lead(lead)))

    def exclude(self, start_s: float = 0, end_s: float | None = None, *, lead: _Lead | None = None) -> str:
        return self._apply(values.Exclude(start_s, self._end(end_s), self._lead(lead)))

    def pin_reference(self, time_s: float, *, level_uv: float, lead: _Lead) -> str:
        return self._apply(values.PinReference(self._lead(lead), time_s, level_uv))

    def add_shift(self, time_s: float, *, kind: Literal["axis", "conduction"] = "axis") -> str:
        return self._apply(values.AddShift(time_s, kind))

    def move_shift(self, shift: Shift, *, to_s: float) -> str:
        return self._apply(values.MoveShift(shift.time_s, to_s))

    def delete_shift(self, shift: Shift) -> str:
        return self._apply(values.DeleteShift(shift.time_s))

    def reset(
        self,
        what: Literal["j", "irp", "exclusions", "reference", "shifts", "episodes"],
        start_s: float = 0,
        end_s: float | None = None,
        *,
        lead: _Lead | None = None,
    ) -> str:
        """Give one kind of correction back to the analysis, within a span."""
        span_s, number = (start_s, self._end(end_s)), self._lead(lead)
        leads = range(len(self._study.analysis.info.lead_names)) if number is None else [number]
        edits: dict[str, list[values.Edit]] = {
            "j": [values.ResetPoint("j", *span_s)],
            "irp": [values.ResetPoint("irp", *span_s, number)],
            "exclusions": [values.Restore(*span_s, number)],
            "reference": [values.UnpinReference(*span_s, number)],
            "shifts": [values.ResetShifts(*span_s)],
            "episodes": [values.ResetEpisode(each, *span_s) for each in leads],
        }
        if what not in edits:
            raise EditError(f"{what!r} cannot be reset; choose from {', '.join(edits)}")
        return self._apply(*edits[what])

    def add_episode(self, onset_s: float, end_s: float, *, lead: _Lead, kind: _Kind = "ischemic") -> str:
        return self._apply(values.AddEpisode(self._lead(lead), onset_s, end_s, kind))

    def judge(
        self,
        episode: Episode,
        status: Literal["confirmed", "rejected"] | None = None,
        *,
        kind: _Kind | None = None,
        onset_s: float | None = None,
        end_s: float | None = None,
        comment: str | None = None,
    ) -> str:
        """Confirm, reject, reclassify, resize or comment on one of `episodes`. What is not given stays."""
        verdict = judge(
            episode, status=status, kind=kind, new_onset_s=onset_s, new_end_s=end_s, comment=comment
        )
        return self._apply(verdict)

    def mark_checked(self, check: Check) -> str:
        """Take one of `checks` off the list."""
        return self._apply(check.done)

    def configure(
        self,
        *,
        method: str | None = None,
        protocol: str | None = None,
        parameters: Mapping[str, float] | None = None,
    ) -> str:
        """Change the settings and keep the corrections. `parameters` replaces all that were set before."""
        settings = self._study.analysis.settings
        kept = dict(settings.parameters) if method in (None, settings.method) else {}
        return self._study.change_settings(
            replace(
                settings,
                method=method or settings.method,
                protocol=protocol or settings.protocol,
                parameters=tuple(sorted((kept if parameters is None else parameters).items())),
            )
        )

    def reanalyze(self) -> str:
        """Analyse from scratch with this release of Isoline, and keep the corrections."""
        return self._study.analyse_again()

    def set_patient(self, **details: str) -> None:
        """Change any of name, identifier, birth_date, age, sex and notes."""
        self._study.set_patient(replace(self._study.snapshot().patient, **details))

    def set_conclusion(self, text: str) -> None:
        self._study.set_conclusion(text)

    def set_strips(self, captions_by_time_s: Mapping[float, str]) -> None:
        """Choose the extra ECG strips of the report."""
        self._study.set_strips(ReportStrip(time_s, (), text) for time_s, text in captions_by_time_s.items())

    def sign_off(self, reader: str) -> None:
        """Record the reader and the time, and lock the study."""
        self._study.sign_off(reader)

    def reopen(self) -> None:
        """Withdraw the sign-off. That is logged."""
        self._study.reopen()

    def _apply(self, *edits: values.Edit) -> str:
        self._study.record(*edits)
        return self._study.refresh()

    def _end(self, end_s: float | None) -> float:
        return self._study.analysis.info.duration_s if end_s is None else end_s

    def _lead(self, lead: _Lead | None) -> Any:
        names = self._study.analysis.info.lead_names
        if not isinstance(lead, str):
            return lead
        if names.count(lead) != 1:
            raise EditError(f"{lead!r} does not name one lead; the leads are {', '.join(names)}")
        return names.index(lead)
