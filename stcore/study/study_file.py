"""The SQLite file of a study. Each write is one transaction, on disk when the call returns."""

import hashlib
import json
import re
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from stcore.edits.values import Edit
from stcore.errors import StudyError
from stcore.export.whole_file import ExportError, write_whole
from stcore.results import Summary
from stcore.results.reviewed import LogEntry
from stcore.study.contents import Details, Results, is_consistent
from stcore.study.encoding import decode, to_json
from stcore.study.errors import DamagedStudyError, NewerStudyError, StudyInUseError
from stcore.study.history import History
from stcore.study.migrations import MIGRATIONS

_APPLICATION_ID = int.from_bytes(b"ISOL")
_SCHEMA = (
    "CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL, crc32 INTEGER NOT NULL)",
    "CREATE TABLE arrays (sha256 TEXT PRIMARY KEY, data BLOB NOT NULL)",
    "CREATE TABLE log (number INTEGER PRIMARY KEY, who TEXT NOT NULL, time TEXT NOT NULL,"
    " action TEXT NOT NULL, what TEXT NOT NULL, edits TEXT NOT NULL, crc32 INTEGER NOT NULL)",
)
_ARRAY_TYPE = re.compile(r"<f[48]|<i[248]|\|i1|<U[1-9]")
_WAIT_FOR_OTHERS_S = 10


class StudyFile:
    """Not for several threads at once."""

    def __init__(self, path: Path, *, writable: bool) -> None:
        self.path = path
        # Each stored array by its id, so that an unchanged one is not read through again.
        self._digests: dict[int, tuple[Any, str]] = {}
        if not path.is_file():
            raise StudyError(f"{path}: " + ("this is not a file" if path.exists() else "no such study"))
        with self._reading():
            self._db = _connect(path)
            try:
                self._check_format(writable)
            except BaseException:
                self._db.close()
                raise

    @staticmethod
    def create(path: Path, entry: LogEntry, details: Details, results: Results) -> None:
        """Write a new study, whole or not at all."""
        try:
            with write_whole(path) as temporary:
                with closing(_connect(temporary)) as db:
                    db.execute("PRAGMA journal_mode = MEMORY")
                    db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                    db.execute(f"PRAGMA user_version = {1 + len(MIGRATIONS)}")
                    for statement in _SCHEMA:
                        db.execute(statement)
                with closing(StudyFile(temporary, writable=True)) as file:
                    file.path = path
                    file.write(entry, details, results)
                if path.exists():
                    raise StudyError(f"{path}: this file exists already")
        except sqlite3.Error as error:
            raise _not_saved(path, error) from error
        except ExportError as error:
            raise StudyError(str(error)) from error

    def close(self) -> None:
        self._digests = {}
        self._db.close()

    def details(self) -> Details:
        with self._reading():
            return decode(Details, self._document("details"))

    def outline(self) -> tuple[Details, Summary | None]:
        """Return the details, and the stored summary unless edits have come since. Reads no arrays."""
        with self._reading(), self._transaction("DEFERRED"):
            analysis = self._document("results")["analysis"]
            is_current = decode(tuple[Edit, ...], analysis["edits"]) == self._history().edits
            return self.details(), decode(Summary, analysis["summary"]) if is_current else None

    def load(self) -> tuple[Details, History, Results]:
        arrays: dict[str, Any] = {}

        def get_array(reference: dict[str, Any]) -> Any:
            # Results that were one object stay one, which is how the pipeline sees what is unchanged.
            if (key := json.dumps(reference)) not in arrays:
                arrays[key] = self._array(**reference)
            return arrays[key]

        with self._reading(), self._transaction("DEFERRED"):
            if self._db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise ValueError("its pages do not fit together")
            results = decode(Results, self._document("results"), get_array)
            if not is_consistent(results):
                raise ValueError("its results do not fit together")
            return self.details(), self._history(), results

    def write(
        self, entry: LogEntry | None = None, details: Details | None = None, results: Results | None = None
    ) -> None:
        """Append to the log and replace the documents given: all of it, or on failure none."""
        try:
            with self._transaction("IMMEDIATE"):
                if entry:
                    row = entry.who, entry.when.isoformat(), entry.action, entry.what, to_json(entry.edits)
                    self._put_log_row(None, *row)
                if details:
                    self._put_document("details", to_json(details))
                if results:
                    self._put_results(results)
        except sqlite3.Error as error:
            raise _not_saved(self.path, error) from error

    def _check_format(self, writable: bool) -> None:
        db = self._db
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise _not_a_study(self.path)
        version, newest = db.execute("PRAGMA user_version").fetchone()[0], 1 + len(MIGRATIONS)
        if version > newest:
            raise NewerStudyError(
                f"{self.path}: this study needs a newer Isoline (its format is {version}, not {newest})"
            )
        # A view or a trigger would run the file's own SQL.
        if (
            version < 1
            or db.execute("SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger')").fetchone()
        ):
            raise ValueError("its tables are not those of a study")
        if version < newest:
            if not writable:
                self._db = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
                with closing(db):
                    db.backup(self._db)
            with self._transaction("IMMEDIATE"):
                for migration in MIGRATIONS[version - 1 :]:
                    self._migrate(migration)
                self._db.execute(f"PRAGMA user_version = {newest}")
        self._db.execute(f"PRAGMA query_only = {not writable}")

    def _migrate(self, migration: Callable[[str, Any], Any]) -> None:
        """Each part's checksum is verified before it is renewed, so damage is not passed on as sound."""
        for name in ("details", "results"):
            self._put_document(name, to_json(migration(name, self._document(name))))
        for number, (*row, edits) in enumerate(self._log_rows(), 1):
            self._put_log_row(number, *row, to_json(migration("edits", json.loads(edits))))

    @contextmanager
    def _transaction(self, kind: str) -> Iterator[None]:
        self._db.execute(f"BEGIN {kind}")
        try:
            yield
            self._db.commit()
        finally:
            self._db.rollback()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
            code = _code_of(error)
            if code == "NOTADB":
                raise _not_a_study(self.path) from error
            if code == "BUSY":
                raise StudyInUseError(f"{self.path}: another program is holding this study") from error
            if code in ("CANTOPEN", "PERM", "IOERR", "READONLY", "FULL"):
                raise StudyError(f"{self.path}: cannot be read: {error}") from error
            cause = f"{error}" if isinstance(error, sqlite3.Error | ValueError) else "a part is missing"
            raise DamagedStudyError(
                f"{self.path}: this study is damaged ({cause[:80]}); it has been left as it is"
            ) from error

    def _document(self, name: str) -> Any:
        text, crc32 = self._db.execute("SELECT json, crc32 FROM documents WHERE name = ?", (name,)).fetchone()
        if _crc32(text) != crc32:
            raise ValueError(f"wrong checksum of its {name}")
        return json.loads(text)

    def _put_document(self, name: str, text: str) -> None:
        self._db.execute("REPLACE INTO documents VALUES (?, ?, ?)", (name, text, _crc32(text)))

    def _log_rows(self) -> Iterator[list[str]]:
        query = "SELECT number, who, time, action, what, edits, crc32 FROM log ORDER BY number"
        if not (rows := self._db.execute(query).fetchall()):
            raise ValueError("its log is lost")
        for expected, (number, *row, crc32) in enumerate(rows, 1):
            if number != expected or _crc32(*row) != crc32:
                raise ValueError(f"entry {expected} of its log is lost")
            yield row

    def _put_log_row(self, number: int | None, *row: str) -> None:
        """With no number, the row is appended."""
        self._db.execute("REPLACE INTO log VALUES (?, ?, ?, ?, ?, ?, ?)", (number, *row, _crc32(*row)))

    def _history(self) -> History:
        return History().after(
            LogEntry(
                who, datetime.fromisoformat(time), action, what, decode(tuple[Edit, ...], json.loads(edits))
            )
            for who, time, action, what, edits in self._log_rows()
        )

    def _array(self, sha256: str, dtype: str, shape: list[int], order: Any) -> Any:
        (data,) = self._db.execute("SELECT data FROM arrays WHERE sha256 = ?", (sha256,)).fetchone()
        if not _ARRAY_TYPE.fullmatch(dtype) or hashlib.sha256(data).hexdigest() != sha256:
            raise ValueError("wrong checksum of its results")
        # The copy is writable, like a computed array: a read-only one would have every kernel compiled anew.
        array = np.frombuffer(data, dtype).reshape(shape, order=order).copy(order="K")
        self._digests[id(array)] = array, sha256
        return array

    def _put_results(self, results: Results) -> None:
        """Arrays are kept under their digest, so only those that changed are written."""
        stored = {digest for (digest,) in self._db.execute("SELECT sha256 FROM arrays")}
        digests: dict[int, tuple[Any, str]] = {}

        def put_array(array: Any) -> dict[str, Any]:
            known = digests.get(id(array)) or self._digests.get(id(array))
            digest = known[1] if known else hashlib.sha256(_bytes_of(array)).hexdigest()
            digests[id(array)] = array, digest
            order = "F" if np.isfortran(array) else "C"
            return {"sha256": digest, "dtype": array.dtype.str, "shape": array.shape, "order": order}

        self._put_document("results", to_json(results, put_array))
        needed = {digest: array for array, digest in digests.values()}
        self._db.executemany(
            "DELETE FROM arrays WHERE sha256 = ?", [(old,) for old in stored - needed.keys()]
        )
        for digest, array in needed.items():
            if digest not in stored:
                self._db.execute("INSERT INTO arrays VALUES (?, ?)", (digest, _bytes_of(array)))
        self._digests = digests


def _connect(path: Path) -> sqlite3.Connection:
    # Even a reader asks to write, so that SQLite can roll back what a crash left half done. It never creates.
    address = "file://" + path.absolute().as_uri().removeprefix("file:").replace("///", "/", 1) + "?mode=rw"
    db = sqlite3.connect(address, _WAIT_FOR_OTHERS_S, isolation_level=None, check_same_thread=False, uri=True)
    try:
        for pragma in (
            "trusted_schema = OFF",
            "cell_size_check = ON",
            "synchronous = EXTRA",
            "fullfsync = ON",
        ):
            db.execute(f"PRAGMA {pragma}")
    except sqlite3.Error:
        db.close()
        raise
    return db


def _bytes_of(array: Any) -> bytes:
    return array.tobytes(order="F" if np.isfortran(array) else "C")


def _crc32(*texts: str) -> int:
    return zlib.crc32("\n".join(texts).encode())


def _code_of(error: Exception) -> str:
    """Return "FULL" for SQLITE_FULL, "IOERR" for SQLITE_IOERR_WRITE, and so on."""
    return (getattr(error, "sqlite_errorname", None) or "_").split("_")[1]


def _not_a_study(path: Path) -> DamagedStudyError:
    return DamagedStudyError(
        f"{path}: this is not an Isoline study, or it is damaged; it has been left as it is"
    )


def _not_saved(path: Path, error: sqlite3.Error) -> StudyError:
    cause = {
        "FULL": "the disk is full",
        "IOERR": "the disk is full, failing or disconnected",
        "BUSY": "another program is holding the study",
        "READONLY": "the file has been moved, deleted or made read-only",
        "CANTOPEN": "its folder is gone, full or read-only",
    }.get(_code_of(error), str(error))
    return StudyError(f"{path}: not saved, because {cause}. Nothing that was saved before is lost")
