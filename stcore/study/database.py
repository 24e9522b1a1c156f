"""The SQLite tables of a study: checksummed documents and log rows, and arrays under their hash."""

import hashlib
import json
import math
import re
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from stcore.errors import StudyError
from stcore.study.errors import DamagedStudyError, StudyInUseError

_APPLICATION_ID = int.from_bytes(b"ISOL")
_DOCUMENTS = "documents (name TEXT PRIMARY KEY, json TEXT NOT NULL, crc32 INTEGER NOT NULL)"
_ARRAYS = "arrays (sha256 TEXT PRIMARY KEY, data BLOB NOT NULL)"
_LOG = (
    "log (number INTEGER PRIMARY KEY, who TEXT NOT NULL, time TEXT NOT NULL, action TEXT NOT NULL,"
    " what TEXT NOT NULL, edits TEXT NOT NULL, change TEXT NOT NULL, crc32 INTEGER NOT NULL)"
)
_PRAGMAS = (
    "trusted_schema = OFF",
    "cell_size_check = ON",
    "synchronous = EXTRA",
    "fullfsync = ON",
    "temp_store = MEMORY",
)
_ARRAY_TYPE = re.compile(r"<f[48]|<i[248]|\|i1|<U[1-9]")
_WAIT_FOR_OTHERS_S = 10
# Measured values hardly compress. An array is compressed only if this much of it is NaN, as over long gaps.
_SPARSE_SHARE = 0.9
_SPARSE_SAMPLES = 1000


class Database:
    """Not for several threads at once. What is wrong with its content raises ValueError; see `reading`."""

    def __init__(self, path: Path) -> None:
        self._db = _connect(path)
        # Results that were one object stay one, which is how the pipeline sees what is unchanged.
        self._loaded: WeakValueDictionary[str, Any] = WeakValueDictionary()
        # The hash of each known array by its id, so that an unchanged one is not read through again.
        self._hashed: WeakValueDictionary[int, Any] = WeakValueDictionary()
        self._hashes: dict[int, str] = {}

    @staticmethod
    def make_tables(path: Path, version: int) -> None:
        with closing(_connect(path)) as db:
            db.execute("PRAGMA journal_mode = MEMORY")
            db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {version}")
            for table in (_DOCUMENTS, _ARRAYS, _LOG):
                db.execute(f"CREATE TABLE {table}")

    def close(self) -> None:
        self._db.close()

    def transaction(self, *, writes: bool) -> sqlite3.Connection:
        """Begin a transaction, for a `with`. SQLite's own exit is one step, which Ctrl+C cannot split."""
        # An interrupt may have come just after the last one began.
        self._db.rollback()
        # A synchronising program may have rewritten the file in place, unknown to the cached pages.
        self._db.execute("PRAGMA shrink_memory")
        self._db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
        return self._db

    @property
    def is_study(self) -> bool:
        return self._pragma("application_id") == _APPLICATION_ID

    @property
    def version(self) -> int:
        return self._pragma("user_version")

    def set_version(self, version: int) -> None:
        self._db.execute(f"PRAGMA user_version = {version}")

    def forbid_writing(self) -> None:
        self._db.execute("PRAGMA query_only = ON")

    def check_tables(self) -> None:
        """A view or a trigger would run the file's own SQL."""
        query = "SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger')"
        if self.version < 1 or self._db.execute(query).fetchone():
            raise ValueError("its tables are not those of a study")

    def check_pages(self) -> None:
        if self._pragma("quick_check(1)") != "ok":
            raise ValueError("its pages do not fit together")

    def empty_log_and_documents(self, *, in_memory: bool) -> None:
        """Start both tables anew. Those in memory hide the file's own, which stay as they are."""
        for name, table in (("documents", _DOCUMENTS), ("log", _LOG)):
            if not in_memory:
                self._db.execute(f"DROP TABLE {name}")
            self._db.execute(f"CREATE {'TEMP' if in_memory else ''} TABLE {table}")

    def document_names(self) -> list[str]:
        return [name for (name,) in self._db.execute("SELECT name FROM documents ORDER BY name")]

    def document(self, name: str) -> str:
        text, crc32 = self._db.execute("SELECT json, crc32 FROM documents WHERE name = ?", (name,)).fetchone()
        if checksum([text]) != crc32:
            raise ValueError(f"wrong checksum of its {name}")
        return text

    def put_document(self, name: str, text: str, *, may_replace: bool = False) -> None:
        verb = "REPLACE" if may_replace else "INSERT"
        self._db.execute(f"{verb} INTO documents VALUES (?, ?, ?)", (name, text, checksum([text])))

    def log_rows(self) -> list[list[str]]:
        """Return each row without its number and checksum."""
        if not (rows := self._db.execute("SELECT * FROM log ORDER BY number").fetchall()):
            raise ValueError("its log is lost")
        for expected, (number, *row, crc32) in enumerate(rows, 1):
            if number != expected or checksum(row) != crc32:
                raise ValueError(f"entry {expected} of its log is lost")
        return [list(row[1:-1]) for row in rows]

    def end_of_log(self) -> list[tuple[int, str, str, str]]:
        """Return the number, the person, the time and the words of the last row, if there is one."""
        return self._db.execute(
            "SELECT number, who, time, what FROM log ORDER BY number DESC LIMIT 1"
        ).fetchall()

    def append_to_log(self, row: Sequence[str]) -> None:
        self._db.execute("INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (*row, checksum(row)))

    def array(self, reference: dict[str, Any]) -> Any:
        """Return the array that a document refers to."""
        key = json.dumps(reference)
        if (array := self._loaded.get(key)) is not None:
            return array
        sha256, dtype = reference["sha256"], reference["dtype"]
        (data,) = self._db.execute("SELECT data FROM arrays WHERE sha256 = ?", (sha256,)).fetchone()
        if not _ARRAY_TYPE.fullmatch(dtype):
            raise ValueError("its results hold an unknown type")
        data = _unpacked(data, math.prod(reference["shape"]) * np.dtype(dtype).itemsize)
        if hashlib.sha256(data).hexdigest() != sha256:
            raise ValueError("wrong checksum of its results")
        # The copy is writable, like a computed array: a read-only one would have every kernel compiled anew.
        array = np.frombuffer(data, dtype).reshape(reference["shape"], order=reference["order"]).copy("K")
        self._loaded[key] = array
        self._note_hash(array, sha256)
        return array

    def reference_to(self, array: Any) -> dict[str, Any]:
        """Return what stands for an array in a document."""
        if self._hashed.get(id(array)) is not array:
            self._note_hash(array, hashlib.sha256(_bytes_of(array)).hexdigest())
        sha256 = self._hashes[id(array)]
        return {"sha256": sha256, "dtype": array.dtype.str, "shape": array.shape, "order": _order_of(array)}

    def put_arrays(self, arrays: Iterable[Any]) -> None:
        """Write those that are new, and delete those to which no document refers any more."""
        wanted = {self.reference_to(array)["sha256"]: array for array in arrays}
        stored = {sha256 for (sha256,) in self._db.execute("SELECT sha256 FROM arrays")}
        texts = "".join(text for (text,) in self._db.execute("SELECT json FROM documents"))
        unused = stored - set(re.findall(r'"sha256":"(\w+)"', texts))
        self._db.executemany("DELETE FROM arrays WHERE sha256 = ?", [(sha256,) for sha256 in unused])
        for sha256, array in wanted.items():
            if sha256 not in stored:
                self._db.execute("INSERT INTO arrays VALUES (?, ?)", (sha256, _packed(array)))

    def _note_hash(self, array: Any, sha256: str) -> None:
        self._hashes = {key: self._hashes[key] for key in self._hashed} | {id(array): sha256}
        self._hashed[id(array)] = array

    def _pragma(self, name: str) -> Any:
        return self._db.execute(f"PRAGMA {name}").fetchone()[0]


def checksum(texts: Sequence[str]) -> int:
    return zlib.crc32("\n".join(texts).encode())


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a study into an error that names the cause."""
    try:
        yield
    except (
        sqlite3.Error,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        zlib.error,
    ) as error:
        raise _not_read(path, error) from error
    except RecursionError as error:
        raise not_a_study(path) from error


@contextmanager
def saving(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        cause = {
            "FULL": "the disk is full",
            "IOERR": "the disk is full, failing or disconnected",
            "BUSY": "another program is holding the study",
            "READONLY": "the file has been moved, deleted or made read-only",
            "CANTOPEN": "its folder is gone, full or read-only",
        }.get(_code_of(error), str(error))
        message = f"{path}: not saved, because {cause}. Nothing that was saved before is lost"
        raise StudyError(message) from error


def not_a_study(path: Path) -> DamagedStudyError:
    return DamagedStudyError(
        f"{path}: this is not an Isoline study, or it is damaged; it has been left as it is"
    )


def _not_read(path: Path, error: Exception) -> StudyError:
    code = _code_of(error)
    if code == "NOTADB":
        return not_a_study(path)
    if code == "BUSY":
        return StudyInUseError(f"{path}: another program is holding this study")
    if code in ("CANTOPEN", "PERM", "IOERR", "READONLY", "FULL"):
        return StudyError(f"{path}: cannot be read: {error}")
    cause = f"{error}" if isinstance(error, sqlite3.Error | ValueError) else "a part is missing"
    return DamagedStudyError(f"{path}: this study is damaged ({cause[:80]}); it has been left as it is")


def _code_of(error: Exception) -> str:
    """Return "FULL" for SQLITE_FULL, "IOERR" for SQLITE_IOERR_WRITE, and so on."""
    return (getattr(error, "sqlite_errorname", None) or "_").split("_")[1]


def _connect(path: Path) -> sqlite3.Connection:
    # Even a reader asks to write, so that SQLite can roll back what a crash left half done. It never creates.
    address = "file://" + path.absolute().as_uri().removeprefix("file:").replace("///", "/", 1) + "?mode=rw"
    db = sqlite3.connect(address, _WAIT_FOR_OTHERS_S, isolation_level=None, check_same_thread=False, uri=True)
    try:
        for pragma in _PRAGMAS:
            db.execute(f"PRAGMA {pragma}")
    except sqlite3.Error:
        db.close()
        raise
    return db


def _order_of(array: Any) -> str:
    return "F" if np.isfortran(array) else "C"


def _bytes_of(array: Any) -> bytes:
    return array.tobytes(order=_order_of(array))


def _packed(array: Any) -> bytes:
    """Compressed bytes are told from raw ones by being fewer than the array needs."""
    data, sample = _bytes_of(array), array[:: len(array) // _SPARSE_SAMPLES + 1]
    is_sparse = array.dtype.kind == "f" and np.count_nonzero(np.isnan(sample)) > _SPARSE_SHARE * sample.size
    return min(data, zlib.compress(data, 1), key=len) if is_sparse else data


def _unpacked(data: bytes, size: int) -> bytes:
    return zlib.decompressobj().decompress(data, size) if len(data) < size else data
