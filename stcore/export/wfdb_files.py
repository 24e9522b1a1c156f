"""Beats and episodes as WFDB annotations, in the European ST-T Database's syntax, which epicmp reads."""

from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stcore.recording.wfdb.annotations import AUX, CODE_SHIFT, SYMBOLS
from stcore.results import TREND_STEP_S, Analysis, Episode, Kind, Label, Status
from stcore.series import Floats, Ints

_Texts = NDArray[np.bytes_]

# The codes of the words that give a long step before an annotation, and its subtype after it.
_SKIP, _SUBTYPE = 59, 61
_MAX_SKIP = 2**31 - 1
_BLOCK_BEATS = 1 << 13
# epicmp compares the measurements of these signals.
_MEASURED_SIGNALS = (0, 1)


def write_annotations(path: Path, analysis: Analysis) -> None:
    """Sample numbers are at the recording's own rate. Rejected episodes are left out."""
    info, beats = analysis.info, analysis.beats
    marks = [(0.0, SYMBOLS.index('"'), 0, f"## time resolution: {info.rate_hz:.12g}")]
    for episode in analysis.episodes:
        if episode.status != Status.REJECTED:
            marks += _marks(episode, info.signal_number(episode.lead))
    mark_s, mark_codes, subtypes, texts = map(np.array, zip(*sorted(marks, key=itemgetter(0)), strict=True))
    # Each mark goes with the block of the beat that follows it.
    mark_blocks = np.searchsorted(beats.time_s[_BLOCK_BEATS::_BLOCK_BEATS], mark_s, side="right")
    last_sample, last_uv = 0, np.zeros(len(_MEASURED_SIGNALS), np.int32)
    with path.open("wb") as file:
        for block, first in enumerate(range(0, max(len(beats), 1), _BLOCK_BEATS)):
            rows = slice(first, first + _BLOCK_BEATS)
            time_s, labels = beats.time_s[rows], beats.label[rows]
            beat_codes = np.select([labels == each.value for each in Label], list(map(SYMBOLS.index, Label)))
            own = mark_blocks == block
            samples = np.rint(np.append(mark_s[own], time_s) * info.rate_hz).astype(np.int64)
            samples = samples.clip(0, info.sample_count - 1)
            order = np.argsort(samples, kind="stable")
            codes = np.append(mark_codes[own], beat_codes)[order]
            kinds = np.pad(subtypes[own], (0, len(time_s)))[order]
            notes = np.append(texts[own].astype("S"), _measurements(analysis, time_s, last_uv))[order]
            file.write(_encode(np.diff(samples[order], prepend=last_sample), codes, kinds, notes))
            last_sample = samples.max()
        file.write(b"\0\0")


def _marks(episode: Episode, signal_number: int) -> list[tuple[float, int, int, str]]:
    """Return the time, code, subtype and text of each. The syntax has no place for the kind."""
    name = f"ST{signal_number}{'+' if episode.extremum_uv > 0 else '-'}"
    code, subtype = SYMBOLS.index("s"), int(episode.kind == Kind.RATE_RELATED)
    return [
        (episode.onset_s, code, subtype, f"({name}"),
        (episode.extremum_s, code, subtype, f"A{name}{abs(episode.extremum_uv):.0f}"),
        (episode.end_s, code, subtype, f"{name})"),
    ]


def _measurements(analysis: Analysis, time_s: Floats, last_uv: Ints) -> _Texts:
    """Return "m n" for each beat: the deviations in signals 0 and 1, or no text if neither is measured.

    A signal that is not measured repeats its value in `last_uv`, which is kept up to date. That is what
    epicmp assumes where a text is missing.
    """
    info, deviation_uv = analysis.info, analysis.deviation_uv
    rows = np.rint(time_s / TREND_STEP_S).astype(np.int64).clip(0, len(deviation_uv) - 1)
    leads = {info.signal_number(lead): lead for lead in range(len(info.lead_names))}
    has_text, numbers = np.zeros(len(rows), bool), []
    for signal in _MEASURED_SIGNALS:
        beat_uv = deviation_uv[rows, leads[signal]] if signal in leads else np.full(len(rows), np.nan)
        is_measured = np.isfinite(beat_uv)
        has_text |= is_measured
        values_uv = np.append(last_uv[signal], np.rint(beat_uv[is_measured])).astype(np.int32)
        last_uv[signal] = values_uv[-1]
        # Few values differ, and turning a number into text is slow.
        distinct, places = np.unique(values_uv[np.cumsum(is_measured)], return_inverse=True)
        numbers.append(np.array(distinct.tolist(), "S")[places])
    return np.where(has_text, numbers[0] + b" " + numbers[1], b"")


def _encode(steps: Ints, codes: Ints, subtypes: Ints, texts: _Texts) -> bytes:
    """Lay out every word that an annotation may have, a column each, and keep those that it needs."""
    is_far = steps >= 1 << CODE_SHIFT
    columns: list[tuple[Ints | int, object]] = []
    for skipped in range(0, steps.max(), _MAX_SKIP):
        skips = (steps * is_far - skipped).clip(0, _MAX_SKIP)
        columns += [(word, skips > 0) for word in (_SKIP << CODE_SHIFT, skips >> 16, skips & 0xFFFF)]
    lengths = np.strings.str_len(texts)
    columns += [
        (codes << CODE_SHIFT | steps * ~is_far, True),
        (_SUBTYPE << CODE_SHIFT | subtypes, subtypes > 0),
        (AUX << CODE_SHIFT | lengths, lengths > 0),
    ]
    text_words = texts.astype(f"S{lengths.max() // 2 * 2 + 2}").view("<u2").reshape(len(texts), -1)
    columns += [(word, word > 0) for word in text_words.T]
    words, is_kept = np.empty((len(steps), len(columns)), "<u2"), np.empty((len(steps), len(columns)), bool)
    for place, column in enumerate(columns):
        words[:, place], is_kept[:, place] = column
    return words[is_kept].tobytes()
