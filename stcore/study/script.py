"""`stcore.Study`: a review for scripts. Every public name here is part of the stable API."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, time
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, get_args

from stcore.edits.checks import Check, find_checks
from stcore.edits.reference import judge_shift
from stcore.edits.verdicts import judge
from stcore.export.conclusion import draft_conclusion
from stcore.export.summary import summary_of
from stcore.recording.base import DiaryEvent, EventKind, ImportOptions
from stcore.results import Analysis, Episode, Settings, Shape, Shift
from stcore.results import edit_values as values
from stcore.results.edit_values import LabelName, ShapeKindName, Verdict
from stcore.results.groups import group_episodes
from stcore.results.reviewed import LogEntry, ReportStrip, SignOff
from stcore.results.rhythm import RhythmFlag
from stcore.study import arguments
from stcore.study.arguments import Lead
from stcore.study.errors import EditError
from stcore.study.open_study import OpenStudy

_Path = str | PathLike[str]
_Kind = Literal["ischemic", "rate-related"]
_DEFAULTS = Settings()


class Study:
    """A recording under review, kept in a study file.

    Times are seconds from the start, and a span with no start or end reaches the recording's. A lead is a
    number from 0 or a name; None means every lead. Each correction is one undo step, is on disk when it
    returns, and returns a sentence on what it did. One that fails leaves nothing behind.

    The examples use a.hea, which begins at 09:00 and has one depression in V5 and II:

    >>> study = Study.create("review.isoline", "a.hea")
    >>> [(episode.lead, episode.direction) for episode in study.episodes]
    [(0, 'depression'), (1, 'depression')]
    >>> study.shift_j(400, 700, by_ms=12)
    'J +12 ms on ... beats: ...'
    >>> study.undo()
    'Undone (J +12 ms on ... beats): ...'

    A symptom makes the episode symptomatic, and an activity does not:

    >>> study.add_diary("09:08-09:10 chest pain\\n09:02 climbing stairs")
    '2 diary entries added'
    >>> [(event.time_s, event.kind) for event in study.events]
    [(120.0, 'activity'), (480.0, 'symptom')]

    A conclusion goes stale when the findings change:

    >>> study.set_conclusion(study.draft_conclusion())
    >>> study.judge(study.episodes[0], "rejected", all_leads=True)
    'Episode rejected in V5, II: burden ...'
    >>> study.summary["ischemic_episodes"], study.summary["review"]["conclusion_stale"]
    (0, True)
    >>> study.set_conclusion(study.draft_conclusion())
    >>> study.sign_off("The reader")
    >>> study.close()
    >>> with Study.open("review.isoline", read_only=True) as signed:
    ...     signed.revisions[0].reader
    'The reader'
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
        protocol: str | None = None,
        criterion: Mapping[str, float] | None = None,
        measuring_point_ms: float | None = None,
        beats: str | None = None,
        parameters: Mapping[str, float] | None = None,
        leads: Iterable[Lead] | None = None,
        rate_hz: float | None = None,
        unit: str | None = None,
        override: bool = False,
        rhythm: Mapping[str, float] | None = None,
        diary_reach_s: float | None = None,
    ) -> Self:
        """Analyse `recording` into a new study at `path`. An existing file is never replaced.

        Args:
            method, protocol, criterion, measuring_point_ms, parameters: as for `configure`.
            rhythm, diary_reach_s: likewise.
            beats: the extension of a WFDB annotation file to take the beats from.
            leads: the channels to analyse, by name or number.
            rate_hz, unit: the sampling rate, and "uV", "mV" or "V", where the file does not state them.
            override: let `rate_hz` and `unit` replace what the file states.
        """
        chosen = None if leads is None else tuple(map(str, [leads] if isinstance(leads, str) else leads))
        settings = arguments.changed_settings(
            Settings(beats=beats), method, protocol, criterion, measuring_point_ms, parameters
        )
        settings = arguments.with_rhythm(settings, rhythm, diary_reach_s)
        options = ImportOptions(unit, rate_hz, chosen, override)
        return cls(OpenStudy.create(Path(path), Path(recording), options, settings))

    @classmethod
    def open(
        cls,
        path: _Path,
        *,
        recording: _Path | None = None,
        read_only: bool = False,
        revision: int | None = None,
    ) -> Self:
        """Resume the review in the study at `path`.

        Args:
            recording: the new place of a recording that has moved.
            read_only: only read the study, which needs neither the lock nor the recording.
            revision: read it as it was signed for the first, second, … time.
        """
        moved_to = None if recording is None else Path(recording)
        opened = OpenStudy.resume(Path(path), moved_to, to_edit=not read_only, revision=revision)
        for caution in opened.reviewed().cautions:
            warnings.warn(f"{path}: {caution}", stacklevel=2)
        return cls(opened)

    def close(self) -> None:
        """Store the results and free the study for others. `with` does this."""
        self._study.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def edits(self) -> tuple[LogEntry, ...]:
        """The corrections in force, one for each undo step, with `who`, `when` and `what`."""
        return self._study.history.corrections

    @property
    def log(self) -> tuple[LogEntry, ...]:
        """All that was ever done, undoing and signing off included."""
        return self._study.history.log

    @property
    def revisions(self) -> tuple[SignOff, ...]:
        """Every sign-off, with `number`, `reader`, `when` and `fingerprint`."""
        return self._study.history.sign_offs

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """The episodes of each lead in order of onset, rejected ones included."""
        return self._analysis.episodes

    @property
    def shifts(self) -> tuple[Shift, ...]:
        """The axis and conduction shifts in time order, rejected ones included."""
        return self._analysis.shifts

    @property
    def shapes(self) -> tuple[Shape, ...]:
        """The beat shapes, each with `number`, `kind`, `count`, `qrs_ms` and `example_s`."""
        return self._analysis.shapes

    @property
    def events(self) -> tuple[DiaryEvent, ...]:
        """The patient's diary in time order, each entry with `time_s`, `text`, `kind` and `end_s`."""
        return self._analysis.info.events

    @property
    def rhythm_flags(self) -> tuple[RhythmFlag, ...] | None:
        """Where the rhythm needs a look, each place with `kind`, `onset_s`, `end_s`, `hr_bpm` and `status`.

        None if the results are from a release that did not look at the rhythm.
        """
        return self._analysis.rhythm_flags

    @property
    def checks(self) -> tuple[Check, ...]:
        """The findings of the queue that wait for a verdict, the most dangerous first."""
        return find_checks(self._analysis)

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summary_of(self._study.reviewed())

    def export(self, folder: _Path, *, anonymous: bool = False) -> list[Path]:
        """Write the result files into `folder`, without identifiers if `anonymous`. Return the paths."""
        return self._study.export(Path(folder), anonymous=anonymous)

    def undo(self) -> str:
        """Take back the last correction. With none, do nothing and return an empty text."""
        return self._study.undo(corrections_only=True)

    def redo(self) -> str:
        """Make the last undone correction again. With none, do nothing and return an empty text."""
        return self._study.redo(corrections_only=True)

    def shift_j(
        self, start_s: float = 0, end_s: float | None = None, *, by_ms: float, shape: Shape | None = None
    ) -> str:
        """Move J later by `by_ms` from `start_s` to `end_s`, on all beats or on those of one `shape`."""
        span_s = self._span(start_s, end_s)
        return self._study.apply(values.MovePoint("j", *span_s, by_ms, None, arguments.example_s(shape)))

    def shift_irp(
        self,
        start_s: float = 0,
        end_s: float | None = None,
        *,
        by_ms: float,
        lead: Lead | None = None,
        shape: Shape | None = None,
    ) -> str:
        """Move the IRP later by `by_ms` from `start_s` to `end_s`, in one `lead` and `shape` or in all."""
        span_s, shape_s = self._span(start_s, end_s), arguments.example_s(shape)
        return self._study.apply(values.MovePoint("irp", *span_s, by_ms, self._lead(lead), shape_s))

    def pin_j(self, time_s: float, *, at_ms: float) -> str:
        """Fix J `at_ms` after the fiducial point of the beat at `time_s`. Between pins it is interpolated."""
        return self._study.apply(values.PinPoint("j", time_s, at_ms))

    def pin_irp(self, time_s: float, *, at_ms: float, lead: Lead | None = None) -> str:
        """Fix the IRP of the beat at `time_s` in one `lead` or in all. `at_ms` is negative."""
        return self._study.apply(values.PinPoint("irp", time_s, at_ms, self._lead(lead)))

    def exclude(self, start_s: float = 0, end_s: float | None = None, *, lead: Lead | None = None) -> str:
        """Keep the beats from `start_s` to `end_s` out of the averages of one `lead` or of all."""
        return self._study.apply(values.Exclude(*self._span(start_s, end_s), self._lead(lead)))

    def mark_shape(self, shape: Shape, kind: ShapeKindName) -> str:
        """Give a `shape` of `shapes` the `kind` "conducted", "ventricular", "paced" or "artefact"."""
        return self._study.apply(values.MarkShape(arguments.example_s(shape), kind))

    def merge_shapes(self, shape: Shape, *, into: Shape) -> str:
        """Give the beats of one `shape` of `shapes` to the one that `into` names."""
        return self._study.apply(values.MergeShapes(arguments.example_s(shape), arguments.example_s(into)))

    def label_beat(self, time_s: float, label: LabelName, *, end_s: float | None = None) -> str:
        """Relabel a beat, or those of a span.

        Args:
            time_s: the time of the beat, to within 150 ms; or the start of the span.
            label: "N" normal, "S" supraventricular, "V" ventricular, "/" paced or "Q" unclassified.
            end_s: the end of the span.
        """
        return self._study.apply(values.LabelBeats(time_s, time_s if end_s is None else end_s, label))

    def delete_beat(self, time_s: float) -> str:
        """Remove the beat within 150 ms of `time_s`."""
        return self._study.apply(values.DeleteBeat(time_s))

    def add_beat(self, time_s: float, label: LabelName = "N") -> str:
        """Add a beat that was missed at `time_s`, with a `label` as for `label_beat`."""
        return self._study.apply(values.AddBeat(time_s, label))

    def judge_flag(self, flag: RhythmFlag, status: Verdict) -> str:
        """Give a `flag` of `rhythm_flags` the `status` "confirmed" or "rejected"."""
        return self._study.apply(values.JudgeFlag(flag.kind.value, flag.onset_s, flag.end_s, status))

    def set_reference_beat(self, time_s: float, start_s: float = 0, end_s: float | None = None) -> str:
        """Use the average beat at `time_s` as the reference beat from `start_s` to `end_s`, in all leads."""
        return self._study.apply(values.ChooseReferenceBeat(time_s, *self._span(start_s, end_s)))

    def pin_reference(self, time_s: float, *, level_uv: float, lead: Lead) -> str:
        """Make the reference level of a `lead` pass through `level_uv` at `time_s`."""
        return self._study.apply(values.PinReference(self._lead(lead), time_s, level_uv))

    def add_shift(self, time_s: float, *, kind: Literal["axis", "conduction"] = "axis") -> str:
        """Let the reference take a step at `time_s`, for a shift of the `kind` "axis" or "conduction"."""
        return self._study.apply(values.AddShift(time_s, kind))

    def move_shift(self, shift: Shift, *, to_s: float) -> str:
        """Move a `shift` of `shifts` to the time `to_s`."""
        return self._study.apply(values.MoveShift(shift.time_s, to_s))

    def delete_shift(self, shift: Shift) -> str:
        """Remove a `shift` of `shifts`."""
        return self._study.apply(values.DeleteShift(shift.time_s))

    def judge_shift(self, shift: Shift, status: Verdict) -> str:
        """Give a `shift` the `status` "confirmed", or "rejected", which leaves it listed but with no step."""
        return self._study.apply(judge_shift(shift, status))

    def reset(
        self,
        what: Literal["j", "irp", "exclusions", "reference", "shifts", "episodes"],
        start_s: float = 0,
        end_s: float | None = None,
        *,
        lead: Lead | None = None,
        shape: Shape | None = None,
    ) -> str:
        """Give `what` was corrected from `start_s` to `end_s` back to the analysis.

        Args:
            what: "j", "irp", "exclusions", "reference", "shifts" or "episodes".
            lead: only in this lead. J and the shifts belong to all leads.
            shape: for J and the IRP, only on the beats of this shape.
        """
        span_s, number, shape_s = self._span(start_s, end_s), self._lead(lead), arguments.example_s(shape)
        leads = range(len(self._study.analysis.info.lead_names)) if number is None else [number]
        edits: dict[str, list[values.Edit]] = {
            "j": [values.ResetPoint("j", *span_s, None, shape_s)],
            "irp": [values.ResetPoint("irp", *span_s, number, shape_s)],
            "exclusions": [values.Restore(*span_s, number)],
            "reference": [values.UnpinReference(*span_s, number)],
            "shifts": [values.ResetShifts(*span_s)],
            "episodes": [values.ResetEpisode(each, *span_s) for each in leads],
        }
        if what not in edits:
            raise EditError(f"{what!r} cannot be reset; choose from {', '.join(edits)}")
        return self._study.apply(*edits[what])

    def add_episode(self, onset_s: float, end_s: float, *, lead: Lead, kind: _Kind = "ischemic") -> str:
        """Add an episode from `onset_s` to `end_s` in a `lead`. Its `kind` may be "rate-related"."""
        return self._study.apply(values.AddEpisode(self._lead(lead), onset_s, end_s, kind))

    def judge(
        self,
        episode: Episode,
        status: Verdict | None = None,
        *,
        kind: _Kind | None = None,
        onset_s: float | None = None,
        end_s: float | None = None,
        comment: str | None = None,
        all_leads: bool = False,
    ) -> str:
        """Judge an `episode` of `episodes`. What is not given stays.

        Args:
            status: "confirmed" or "rejected".
            kind: "ischemic" or "rate-related".
            onset_s, end_s: its new edges.
            comment: a text for the report and episodes.csv.
            all_leads: judge the episodes that overlap it in the other leads too, in the same step.
        """
        groups = group_episodes(self.episodes) if all_leads else ()
        episodes = next((group.episodes for group in groups if episode in group.episodes), (episode,))
        verdict = {"status": status, "kind": kind, "new_onset_s": onset_s, "new_end_s": end_s}
        return self._study.apply(*(judge(each, **verdict, comment=comment) for each in episodes))

    def judge_check(self, check: Check, status: Verdict) -> str:
        """Answer a `check` of `checks` as the window's keys do.

        The `status` "confirmed" says that it is real, which makes a positional change or a near miss an
        episode; "rejected" says that it is not. `check.answers` has what each does, in words.
        """
        if status not in get_args(Verdict):
            raise EditError(f"{status!r:.40} is no verdict; choose from {', '.join(get_args(Verdict))}")
        return self._study.apply(*(check.confirm if status == "confirmed" else check.reject))

    def mark_checked(self, check: Check) -> str:
        """Take a `check` of `checks` off the list, and change nothing else."""
        return self._study.apply(check.done)

    def add_event(
        self, time_s: float, text: str, *, kind: EventKind = "symptom", end_s: float | None = None
    ) -> str:
        """Make an entry in the diary.

        Args:
            time_s, end_s: when it began, and when it ended if that is known.
            text: what the patient felt or did.
            kind: "symptom", "activity", "medication" or "note". Only a symptom makes an episode symptomatic.
        """
        return self._study.apply(values.AddEvent(time_s, text, kind=kind, end_s=end_s))

    def add_diary(self, text: str) -> str:
        """Add a diary in one step. Each line of the `text` is an entry, such as "09:30-09:50 chest pain".

        An entry's kind is taken from its words, and in doubt is a symptom. Entries that the diary has already
        are passed over. If a line has no sure time, nothing is added, and the error names the line.
        """
        return self._study.apply(*arguments.diary_edits(text, self._analysis.info))

    def change_event(
        self,
        event: DiaryEvent,
        *,
        time_s: float | None = None,
        text: str | None = None,
        kind: EventKind | None = None,
        end_s: float | Literal["none"] | None = None,
    ) -> str:
        """Change an `event` of `events`. What is not given stays.

        Args:
            time_s: its new time. Its end moves with it.
            text, kind: as for `add_event`.
            end_s: its new end, or "none" to take the end away.
        """
        time_s = event.time_s if time_s is None else time_s
        text = event.text if text is None else text
        if end_s is None and event.end_s is not None:
            end_s = event.end_s + time_s - event.time_s
        new: dict[str, Any] = {"kind": kind or event.kind, "end_s": None if end_s == "none" else end_s}
        return self._study.apply(values.ChangeEvent(event.time_s, event.text, time_s, text, **new))

    def delete_event(self, event: DiaryEvent) -> str:
        """Take an `event` of `events` out of the diary."""
        return self._study.apply(values.DeleteEvent(event.time_s, event.text))

    def set_start(self, start: datetime | time | str) -> str:
        """Set the recording's `start`: a datetime, a time, or a text like "2031-05-04 08:30" or "08:30"."""
        return self._study.apply(arguments.start_edit(start))

    def configure(
        self,
        *,
        method: str | None = None,
        protocol: str | None = None,
        criterion: Mapping[str, float] | None = None,
        measuring_point_ms: float | Literal["auto"] | None = None,
        parameters: Mapping[str, float] | None = None,
        rhythm: Mapping[str, float] | None = None,
        diary_reach_s: float | None = None,
    ) -> str:
        """Change the settings that are given, and keep the corrections.

        Args:
            method: "isoline", "smrdel", "jager" or "uchaipichat".
            protocol: "A", "B", "C", or "custom" for the `criterion`.
            criterion: any of `depression_uv`, `elevation_uv`, `duration_s`, `separation_s` and
                `excludes_upsloping`.
            measuring_point_ms: how long after J the level is read, or "auto" to go by the heart rate.
            parameters: the method's parameters by name. They replace all that were set before.
            rhythm: the limits for a flag, any of `pause_s`, `slow_bpm`, `fast_bpm`, `run_bpm`, `run_beats`.
            diary_reach_s: how near an episode or a flag must be to a diary entry to belong to it.
        """
        settings = arguments.changed_settings(
            self._analysis.settings, method, protocol, criterion, measuring_point_ms, parameters
        )
        return self._study.change_settings(arguments.with_rhythm(settings, rhythm, diary_reach_s))

    def reanalyze(self) -> str:
        """Analyse from scratch with this release of Isoline, and keep the corrections."""
        return self._study.update()

    def set_patient(self, **details: str) -> None:
        """Change the `details` that are given.

        They are `name`, `identifier`, `birth_date`, `age`, `sex`, `notes`, `referrer`, `indication` and
        `medication`. A birth date or an age that cannot be is refused.
        """
        self._study.set_patient(replace(self._study.reviewed().patient, **details))

    def draft_conclusion(self) -> str:
        """Return a conclusion drafted from the findings as judged, to edit and give to `set_conclusion`."""
        return draft_conclusion(self._study.reviewed())

    def set_conclusion(self, text: str) -> None:
        """Make `text` the report's conclusion."""
        self._study.set_conclusion(text)

    def set_strips(self, captions_by_time_s: Mapping[float, str]) -> None:
        """Choose the report's extra ECG strips: `captions_by_time_s` has a caption for the middle of each."""
        self._study.set_strips(ReportStrip(time_s, (), text) for time_s, text in captions_by_time_s.items())

    def sign_off(self, reader: str) -> None:
        """Store the study as a revision signed by `reader`, and lock it."""
        self._study.sign_off(reader)

    def reopen(self, reason: str | None = None) -> None:
        """Unlock a signed study. Its revision stays, and the next report gives the `reason`."""
        self._study.reopen(reason or "")

    @property
    def _analysis(self) -> Analysis:
        return self._study.analysis

    def _span(self, start_s: float, end_s: float | None) -> tuple[float, float]:
        return start_s, self._study.analysis.info.duration_s if end_s is None else end_s

    def _lead(self, lead: Lead | None) -> Any:
        return arguments.lead_number(lead, self._study.analysis.info)
