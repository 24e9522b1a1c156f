"""The file of a study, as values. Each write is one transaction, on disk when the call returns."""

import json
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from stcore.edits.anchors import anchor_edits
from stcore.errors import StudyError
from stcore.files.whole_file import ExportError, write_whole
from stcore.recording.base import RecordingInfo
from stcore.results import Settings, Summary
from stcore.results.edit_values import AddEpisode, Edit, MovePoint
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Change, LogEntry, SignOff
from stcore.results.rhythm import RhythmFlag
from stcore.study import documents, migrations
from stcore.study.contents import Details, Inputs, Results, Revision, State, is_consistent
from stcore.study.database import Database, not_a_study, reading, saving
from stcore.study.documents import DETAILS, EARLIER_RESULTS, RESULTS
from stcore.study.encoding import decode, to_json
from stcore.study.errors import ChangedElsewhereError, NewerStudyError
from stcore.study.history import History
from stcore.study.overview import Overview


class StudyFile:
    def __init__(self, path: Path, *, writable: bool, overview_only: bool = False) -> None:
        """With `overview_only`, an old format is migrated just far enough for `details` and `overview`."""
        self._overview_only = overview_only and not writable
        self.path = path
        self._lock = threading.RLock()
        # What each document of earlier results was computed from; None until they have been looked at.
        self._earlier: dict[str, Inputs] | None = None
        if not path.is_file():
            raise StudyError(f"{path}: " + ("this is not a file" if path.exists() else "no such study"))
        with reading(path):
            self._db = Database(path)
            try:
                self._check_format(writable)
            except BaseException:
                self._db.close()
                raise

    @staticmethod
    def create(path: Path, state: State, sources: Iterable[Path]) -> None:
        """Write a new study, whole or not at all, and no more readable than its `sources`."""
        try:
            with saving(path), write_whole(path, sources) as temporary:
                Database.make_tables(temporary, migrations.newest_format())
                with closing(StudyFile(temporary, writable=True)) as file:
                    file.path = path
                    file.write(History(), state.history, {DETAILS: state.details, RESULTS: state.results})
                if path.exists():
                    raise StudyError(f"{path}: this file exists already")
        except ExportError as error:
            raise StudyError(str(error)) from error

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def details(self) -> Details:
        with self._reading():
            return self._value(Details, DETAILS)

    def history(self) -> History:
        with self._reading():
            return self._history()

    def overview(self) -> Overview:
        with self._reading():
            details, history, results = self._value(Details, DETAILS), self._history(), self._json(RESULTS)
            analysis = results["analysis"]
            is_current = history.sign_off or _inputs_in(results) == Inputs.of(details, history)
            summary = decode(Summary, analysis["summary"]) if is_current else None
            flags = decode(tuple[RhythmFlag, ...] | None, analysis.get("rhythm_flags"))
            info = decode(RecordingInfo, analysis["info"])
            return Overview(self.path, info, summary, flags).after(details, history)

    def load(self) -> State:
        """The results of a signed study are those of its revision."""
        with self._reading():
            self._db.check_pages()
            history = self._history()
            results = self._revision(history.sign_off).results if history.sign_off else self._results(RESULTS)
            return State(self._value(Details, DETAILS), history, results)

    def revision(self, sign_off: SignOff) -> Revision:
        with self._reading():
            return self._revision(sign_off)

    def has_ecg(self, revision: int) -> bool:
        with self._reading():
            return documents.ecg_name(revision) in self._db.document_names()

    def ecg(self, revision: int) -> ReportEcg | None:
        if not self.has_ecg(revision):
            return None
        with self._reading():
            return self._value(ReportEcg, documents.ecg_name(revision))

    def earlier_results(self, inputs: Inputs) -> Results | None:
        """Return what an earlier engine made of these inputs, if that was kept."""
        # Every edit asks, and should not wait for a write.
        if self._earlier is not None and inputs not in self._earlier.values():
            return None
        with self._reading():
            names = (name for name, kept in self._earlier_inputs().items() if kept == inputs)
            return next(map(self._results, names), None)

    def to_keep(self, results: Results) -> dict[str, Results]:
        """Return the document to write, if any, so that `earlier_results` finds these."""
        with self._reading():
            kept = self._earlier_inputs()
            self._earlier = None
        return {} if results.inputs in kept.values() else {f"{EARLIER_RESULTS} {len(kept) + 1}": results}

    def fingerprint(self, revision: Revision) -> str:
        with self._lock:
            return documents.fingerprint_of(self._text(revision, []))

    def holds(self, history: History) -> bool:
        with self._reading():
            return self._has_log(history)

    def write(self, known: History, new: History, values: Mapping[str, object]) -> None:
        """Lengthen the log from `known` to `new`, and write documents by name: all of it, or nothing.

        A lock does not reach across a synchronised folder, so the log on disk must be the `known` one.
        """
        with self._lock, saving(self.path), self._db.transaction(writes=True):
            if not self._has_log(known):
                raise ChangedElsewhereError(
                    f"{self.path}: not saved, because another program has changed this study; open it again"
                )
            for entry in new.log[len(known.log) :]:
                self._db.append_to_log(_row_of(entry))
            arrays: list[Any] = []
            for name, value in values.items():
                self._db.put_document(name, self._text(value, arrays), may_replace=name in (DETAILS, RESULTS))
            if arrays:
                self._db.put_arrays(arrays)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._lock, reading(self.path), self._db.transaction(writes=False):
            yield

    def _check_format(self, writable: bool) -> None:
        db, newest = self._db, migrations.newest_format()
        if not db.is_study:
            raise not_a_study(self.path)
        if db.version > newest:
            raise NewerStudyError(
                f"{self.path}: this study needs a newer Isoline (its format is {db.version}, not {newest})"
            )
        db.check_tables()
        if db.version < newest:
            with db.transaction(writes=writable):
                self._migrate(in_memory=not writable)
        if not writable:
            db.forbid_writing()

    def _migrate(self, *, in_memory: bool) -> None:
        db = self._db
        texts, rows = migrations.read_migrated(db)
        if db.version == 1 and not self._overview_only:
            self._anchor_edits(texts, rows)
        db.empty_log_and_documents(in_memory=in_memory)
        for name, text in texts.items():
            db.put_document(name, text)
        for row in rows:
            db.append_to_log(row)
        if not in_memory:
            db.set_version(migrations.newest_format())

    def _anchor_edits(self, texts: dict[str, str], rows: list[list[str]]) -> None:
        """Format 1 did not store where a move put its point, nor what was added. Its results tell."""
        history = _history_of(rows)
        steps = (*history.done, *reversed(history.undone))
        edits = tuple(edit for step in steps for edit in step.edits)
        if not any(isinstance(edit, MovePoint | AddEpisode) for entry in history.log for edit in entry.edits):
            return
        stored = json.loads(texts[RESULTS])
        results = self._checked(decode(Results, stored, self._db.array))
        stored["analysis"]["edits"] = _anchored(results).analysis.edits
        texts[RESULTS] = to_json(stored)
        anchored = iter(anchor_edits(edits, results.analysis))
        for step in steps:
            rows[step.number - 1] = _row_of(replace(step, edits=tuple(next(anchored) for _ in step.edits)))

    def _has_log(self, history: History) -> bool:
        """A log only grows, so its last entry tells."""
        last = [(each.number, each.who, each.when.isoformat(), each.what) for each in history.log[-1:]]
        return self._db.end_of_log() == last

    def _history(self) -> History:
        return _history_of(self._db.log_rows())

    def _json(self, name: str) -> Any:
        return json.loads(self._db.document(name))

    def _value(self, kind: Any, name: str) -> Any:
        return decode(kind, self._json(name), self._db.array)

    def _results(self, name: str) -> Results:
        return self._checked(self._value(Results, name))

    @staticmethod
    def _checked(results: Results) -> Results:
        if not is_consistent(results):
            raise ValueError("its results do not fit together")
        return results

    def _revision(self, sign_off: SignOff) -> Revision:
        text = self._db.document(documents.revision_name(sign_off.number))
        if documents.fingerprint_of(text) != sign_off.fingerprint:
            raise ValueError(f"revision {sign_off.number} is not what was signed")
        stored = json.loads(text)
        data, version = stored["revision"], stored["format"]
        data |= {part: migrations.migrated(part, data[part], version) for part in (DETAILS, RESULTS)}
        revision = decode(Revision, data, self._db.array)
        self._checked(revision.results)
        return replace(revision, results=_anchored(revision.results)) if version == 1 else revision

    def _earlier_inputs(self) -> dict[str, Inputs]:
        names = (name for name in self._db.document_names() if name.startswith(EARLIER_RESULTS))
        self._earlier = {name: _inputs_in(self._json(name)) for name in names}
        return self._earlier

    def _text(self, value: object, arrays: list[Any]) -> str:
        """Return a value as a document, and add its arrays to the list."""

        def put_array(array: Any) -> dict[str, Any]:
            arrays.append(array)
            return self._db.reference_to(array)

        if isinstance(value, Revision):
            value = {"format": migrations.newest_format(), "revision": value}
        return to_json(value, put_array)


def _anchored(results: Results) -> Results:
    analysis = results.analysis
    return replace(results, analysis=replace(analysis, edits=anchor_edits(analysis.edits, analysis)))


def _inputs_in(results: Any) -> Inputs:
    analysis = results["analysis"]
    edits = decode(tuple[Edit, ...], analysis["edits"])
    return Inputs(decode(Settings, analysis["settings"]), edits, decode(int, results.get("update", 0)))


def _row_of(entry: LogEntry) -> list[str]:
    change = {name: value for name, value in vars(entry.change).items() if value is not None}
    return [
        entry.who,
        entry.when.isoformat(),
        entry.action,
        entry.what,
        to_json(entry.edits),
        to_json(change),
    ]


def _history_of(rows: Sequence[Sequence[str]]) -> History:
    return History().after(
        LogEntry(
            who,
            datetime.fromisoformat(time),
            action,
            what,
            decode(tuple[Edit, ...], json.loads(edits)),
            decode(Change, json.loads(change)),
            number,
        )
        for number, (who, time, action, what, edits, change) in enumerate(rows, 1)
    )
