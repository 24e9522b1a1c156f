"""Telling whether a recording is still the one that was analysed."""

import hashlib
from functools import partial
from pathlib import Path

from stcore.recording.base import Recording
from stcore.recording.formats import recording_files
from stcore.recording.source import DataFile
from stcore.runtime.job import Job

# Part of the study format. Blocks are hashed apart so that the cores can share them.
_BLOCK_BYTES = 1 << 20
_BLOCKS_IN_STEP = 32


def fingerprint(recording: Recording, job: Job | None = None) -> str:
    """Hash every byte of the recording's files. Their names, dates and places do not count."""
    return _hash_files(recording.files, job)


def fingerprint_file(path: Path, job: Job | None = None) -> str:
    """Return the fingerprint of a recording without opening it, whatever answers it would need."""
    return _hash_files(recording_files(path), job)


def _hash_files(paths: tuple[Path, ...], job: Job | None) -> str:
    digest = hashlib.sha256()
    for file in map(DataFile, paths):
        digest.update(file.size.to_bytes(8, "little"))
        offsets = range(0, file.size, _BLOCK_BYTES)
        steps = [offsets[at : at + _BLOCKS_IN_STEP] for at in range(0, len(offsets), _BLOCKS_IN_STEP)]
        digest.update(b"".join((job or Job()).map("Checking the recording", partial(_hashes, file), steps)))
    return digest.hexdigest()


def _hashes(file: DataFile, offsets: range) -> bytes:
    return b"".join(hashlib.sha256(file.read(offset, _BLOCK_BYTES)).digest() for offset in offsets)
