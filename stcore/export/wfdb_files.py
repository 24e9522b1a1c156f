"""Beats and episodes as WFDB annotations, in the European ST-T Database's syntax, which epicmp reads."""

from pathlib import Path

import numpy as np

from stcore.recording.wfdb.annotations import SYMBOLS
from stcore.results import Analysis, Episode, Label, Status
from stcore.series import Ints

# A word holds a code in its top six bits, and below them the samples since the annotation before.
_CODE_SHIFT = 10
_SKIP, _AUX = 59 << _CODE_SHIFT, 63 << _CODE_SHIFT
_LONGEST_SKIP = 2**31 - 1


def write_annotations(path: Path, analysis: Analysis) -> None:
    """Sample numbers are at the recording's own rate. Rejected episodes are left out."""
    info, beats = analysis.info, analysis.beats
    standing = (episode for episode in analysis.episodes if episode.status != Status.REJECTED)
    marks = [mark for episode in standing for mark in _marks(episode, info.signal_number(episode.lead))]
    texts = [f"## time resolution: {info.rate_hz:.12g}", *(text for _, text in marks)]
    time_s = np.concatenate([[0], [time_s for time_s, _ in marks], beats.time_s])
    beat_codes = np.select([beats.label == label.value for label in Label], [SYMBOLS.index(x) for x in Label])
    codes = np.concatenate([[SYMBOLS.index('"')] + [SYMBOLS.index("s")] * len(marks), beat_codes])
    samples = np.rint(time_s * info.rate_hz).astype(np.int64).clip(0, info.sample_count - 1)
    order = np.argsort(samples, kind="stable")
    text_by_row = {int(row): texts[order[row]] for row in np.flatnonzero(order < len(texts))}
    path.write_bytes(_encode(samples[order], codes[order], text_by_row))


def _marks(episode: Episode, signal_number: int) -> list[tuple[float, str]]:
    name = f"ST{signal_number}{'+' if episode.extremum_uv > 0 else '-'}"
    return [
        (episode.onset_s, f"({name}"),
        (episode.extremum_s, f"A{name}{abs(episode.extremum_uv):.0f}"),
        (episode.end_s, f"{name})"),
    ]


def _encode(samples: Ints, codes: Ints, text_by_row: dict[int, str]) -> bytes:
    steps = np.diff(samples, prepend=0)
    is_far = steps >= 1 << _CODE_SHIFT
    words = codes << _CODE_SHIFT | np.where(is_far, 0, steps)
    # Further words, and the row before which each goes. Those for one row keep their order.
    rows: list[Ints] = []
    extras: list[Ints] = []
    for row, text in text_by_row.items():
        padded = text.encode("ascii") + b"\0" * (len(text) % 2)
        extras.append(np.array([_AUX | len(text), *np.frombuffer(padded, "<u2").tolist()]))
        rows.append(np.full(len(extras[-1]), row + 1))
    far = np.flatnonzero(is_far)
    while len(far):
        skips = steps[far].clip(max=_LONGEST_SKIP)
        extras.append(np.column_stack([np.full(len(far), _SKIP), skips >> 16, skips & 0xFFFF]).ravel())
        rows.append(far.repeat(3))
        steps[far] -= skips
        far = far[steps[far] > 0]
    return np.insert(words, np.concatenate(rows), np.concatenate(extras)).astype("<u2").tobytes() + b"\0\0"
