"""The beats of a recording, with their labels, baseline knots and noise."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stcore.arrays import Bools, Floats, Ints, Labels, moving_mean, nearest
from stcore.beats.baseline import subtract_baseline
from stcore.beats.detection import FRAME_SAMPLES, detect, envelope_of
from stcore.beats.families import sort_into_families
from stcore.beats.fiducial import aligned, centres_of_mass, slopes_of
from stcore.beats.labels import LABEL_OF_WFDB_CODE, NO_BEAT, label_beats
from stcore.beats.quality import knot_levels, knot_offsets, misfits, noise_levels, readable, repeats
from stcore.job import Job
from stcore.recording.base import RecordingInfo
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats, Label
from stcore.signal import BEAT_SAMPLES, Signal

# Each block of about 15 minutes is learnt afresh, with a minute of context either side.
_BLOCK = 586 * FRAME_SAMPLES
_MARGIN = 40 * FRAME_SAMPLES
# Two fiducial points closer than this are one beat.
_LEAST_INTERVAL = 25
# A longer interval more likely holds a loss of signal than a pause.
_LONGEST_INTERVAL_S = 4.0
_ODD_SHARE_BEATS = 41


class _Found(NamedTuple):
    sample: Ints
    label: Labels
    knot_uv: Floats
    knot_ms: Floats
    noise_uv: Floats

    def only(self, rows: Ints | Bools) -> "_Found":
        return _Found._make(values[rows] for values in self)


def find_beats(
    signal: Signal, info: RecordingInfo, job: Job, given: tuple[Floats, Sequence[str] | Labels] | None = None
) -> Beats:
    """Detect and label the beats, or take them from `given`: annotation times in seconds and WFDB codes."""
    # The last block takes up a short remainder, which would be too little to learn from.
    edges = [*range(0, max(signal.sample_count - _BLOCK // 2, 1), _BLOCK), signal.sample_count]
    work = partial(_find_in_block, signal, None if given is None else _annotated(*given))
    blocks = job.map("Finding beats", work, list(pairwise(edges)))
    found = _Found(*map(np.concatenate, zip(*blocks, strict=True)))
    order = np.argsort(found.sample, kind="stable")
    order = order[np.diff(found.sample[order], prepend=-_LEAST_INTERVAL) >= _LEAST_INTERVAL]
    found = found.only(order)
    time_s = found.sample / ANALYSIS_RATE_HZ
    segment = np.searchsorted(sorted(start_s for start_s, _ in info.gaps), time_s).astype(np.int32)
    interval_s = np.diff(time_s, prepend=-np.inf)
    known = (interval_s <= _LONGEST_INTERVAL_S) & (np.diff(segment, prepend=-1) == 0)
    is_sure = (found.label != Label.UNKNOWN.value) & np.isfinite(found.noise_uv).any(axis=1)
    known &= is_sure & np.roll(is_sure, 1)
    hr_bpm = np.where(known, 60 / interval_s, np.nan).astype(np.float32)
    shape = np.select([found.label == each for each in "NSV/"], [1, 1, 2, 3]).astype(np.int8)
    return Beats(
        hr_bpm=hr_bpm, segment=segment, shape=shape, source_rate_hz=float(info.rate_hz), **found._asdict()
    )


def _annotated(time_s: Floats, codes: Sequence[str] | Labels) -> tuple[Ints, Labels]:
    label = np.array([LABEL_OF_WFDB_CODE.get(code, NO_BEAT) for code in codes], "U1")
    sample = np.rint(np.asarray(time_s)[label != NO_BEAT] * ANALYSIS_RATE_HZ).astype(np.int64)
    sample, first = np.unique(sample, return_index=True)
    return sample, label[label != NO_BEAT][first]


def _find_in_block(signal: Signal, given: tuple[Ints, Labels] | None, block: tuple[int, int]) -> _Found:
    start, stop = block
    origin = start - _MARGIN
    signal_uv = signal.read(origin, stop + _MARGIN + (start - stop) % FRAME_SAMPLES)
    envelope, slope = envelope_of(signal_uv), slopes_of(signal_uv)
    peak = detect(envelope) if given is None else given[0] - origin
    inside = (peak >= BEAT_SAMPLES) & (peak < signal_uv.shape[1] - BEAT_SAMPLES)
    peak = peak[inside]
    weight = envelope.weights_at(peak)
    sample = centres_of_mass(slope, peak, weight)
    if given is not None:
        label = given[1][inside]
    elif len(sample):
        families = sort_into_families(signal_uv, slope, sample, weight)
        label = label_beats(sample / ANALYSIS_RATE_HZ, families, envelope.is_noisy_at(peak))
    else:
        label = np.empty(0, "U1")
    peak, sample, weight, label = (each[label != NO_BEAT] for each in (peak, sample, weight, label))
    found = _measure(signal_uv, slope, sample, label, weight, given is None)
    found = found._replace(sample=(found.sample + origin).clip(0, max(signal.sample_count - 1, 0)))
    return found.only((peak >= _MARGIN) & (peak < stop - origin))


def _measure(
    signal_uv: Floats, slope: Floats, sample: Ints, label: Labels, weight: Floats, may_relabel: bool
) -> _Found:
    """Settle the fiducial points, then find knots and noise. Takes the baseline off `signal_uv`."""
    is_normal = label == Label.NORMAL.value
    offset = np.zeros(len(sample), np.int64)
    usable = np.ones(weight.shape, bool)
    if is_normal.any():
        sample[is_normal], likeness = aligned(slope, sample[is_normal], weight[is_normal])
        odd_share = moving_mean(1.0 - (is_normal | (label == Label.PACED.value)), _ODD_SHARE_BEATS)
        usable[is_normal] = repeats(likeness, odd_share[is_normal])
        offsets = knot_offsets(slope, sample[is_normal], weight[is_normal])
        offset = offsets[nearest(sample[is_normal], sample)]
        if may_relabel:
            label[np.flatnonzero(is_normal)[misfits(likeness)]] = Label.UNKNOWN.value
            is_normal = label == Label.NORMAL.value
    usable &= readable(signal_uv, sample)
    # An early beat starts on the T wave before it, which is not the baseline.
    knot_uv = knot_levels(signal_uv, slope, sample + offset, usable & is_normal[:, None])
    subtract_baseline(signal_uv, sample + offset, knot_uv)
    # Where all is paced, paced beats are each other's peers.
    is_peer = is_normal if np.any(usable[is_normal]) else label == Label.PACED.value
    noise_uv = noise_levels(signal_uv, sample, offset, is_peer, usable)
    return _Found(sample, label, knot_uv, (offset * SAMPLE_MS).astype(np.float32), noise_uv)
