"""Telling whether a recording is still the one that was analysed."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

from stcore.recording.base import Recording
from stcore.recording.source import DataFile

_BLOCK_BYTES = 1 << 20
# A day of three leads is hashed whole; a larger file by this many blocks, spread evenly.
_MOST_BLOCKS = 256


def fingerprint(recording: Recording) -> str:
    """Hash the recording's files. Their names, dates and places do not count."""
    digest = hashlib.sha256()
    with ThreadPoolExecutor(2, thread_name_prefix="stcore") as pool:
        for path in recording.files:
            file = DataFile(path)
            digest.update(file.size.to_bytes(8, "little"))
            for block in pool.map(lambda at, file=file: _hash_block(file, at), _offsets(file.size)):
                digest.update(block)
    return digest.hexdigest()


def _offsets(size: int) -> list[int]:
    if size <= _MOST_BLOCKS * _BLOCK_BYTES:
        return list(range(0, size, _BLOCK_BYTES))
    return [(size - _BLOCK_BYTES) * block // (_MOST_BLOCKS - 1) for block in range(_MOST_BLOCKS)]


def _hash_block(file: DataFile, offset: int) -> bytes:
    return hashlib.sha256(file.read(offset, _BLOCK_BYTES)).digest()
