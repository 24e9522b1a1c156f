"""The beats of a recording, with their labels, shapes, baseline knots and noise."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from stcore.beats.baseline import subtract_baseline
from stcore.beats.conduction import NO_GROUP
from stcore.beats.detection import FRAME_SAMPLES, Envelope, detect, envelope_of
from stcore.beats.families import sort_into_families
from stcore.beats.fiducial import aligned, centres_of_mass, slopes_of
from stcore.beats.groups import Group, describe_groups, group_block
from stcore.beats.labels import LABEL_OF_WFDB_CODE, NO_BEAT, label_beats
from stcore.beats.quality import knot_levels, knot_offsets, noise_levels, readable, repeats
from stcore.beats.shapes import link_groups
from stcore.beats.signal import BEAT_SAMPLES, Signal
from stcore.beats.spikes import atrial_spikes, cut_out
from stcore.recording.base import RecordingInfo
from stcore.results import ANALYSIS_RATE_HZ, NO_SHAPE, SAMPLE_MS, Beats, Label
from stcore.runtime.job import Job
from stcore.series import Bools, Floats, Ints, Labels, moving_mean, nearest

# Each block of about 15 minutes is learnt afresh, with a minute of context either side.
_BLOCK = 586 * FRAME_SAMPLES
_MARGIN = 40 * FRAME_SAMPLES
# Two fiducial points closer than this many samples are one beat.
_MIN_INTERVAL = 25
# The share of odd beats is taken over this many.
_ODD_SHARE_BEATS = 41


class _Found(NamedTuple):
    sample: Ints
    label: Labels
    # Within a block its groups, and then the recording's shapes.
    shape: Ints
    knot_uv: Floats
    knot_ms: Floats
    noise_uv: Floats
    # As `Envelope.is_clear_before`.
    is_clear: Bools


class _Block(NamedTuple):
    """The signal of a block and its margins, which starts at the sample `origin`."""

    origin: int
    signal_uv: Floats
    slope: Floats
    envelope: Envelope
    # The samples of the atrial pacing spikes, which have been cut out.
    spike: Ints

    @classmethod
    def read(cls, signal: Signal, start: int, stop: int) -> "_Block":
        signal_uv = signal.read(start - _MARGIN, stop + _MARGIN + (start - stop) % FRAME_SAMPLES)
        envelope = envelope_of(signal_uv)
        spike = atrial_spikes(signal_uv, envelope)
        if len(spike):
            cut_out(signal_uv, spike)
            envelope = envelope_of(signal_uv)
        return cls(start - _MARGIN, signal_uv, slopes_of(signal_uv), envelope, spike)

    def holds(self, sample: Ints) -> Bools:
        """Mark the beats, by their sample within the block, that lie whole in it."""
        return (sample >= BEAT_SAMPLES) & (sample < self.signal_uv.shape[1] - BEAT_SAMPLES)


def find_beats(
    signal: Signal, info: RecordingInfo, job: Job, given: tuple[Floats, Sequence[str] | Labels] | None = None
) -> Beats:
    """Detect and label the beats, or take them from `given`: annotation times in seconds and WFDB codes."""
    work = partial(_find_in_block, signal, info, None if given is None else _annotated(*given))
    recorded = [
        each for each in _block_edges(signal) if not info.is_in_gap(*np.divide(each, ANALYSIS_RATE_HZ))
    ]
    blocks = job.map("Finding beats", work, recorded)
    linked = link_groups([groups for _, groups, _ in blocks], info.rate_hz)
    spikes = sum(count for _, _, count in blocks)
    parts, labels = [], []
    for found, groups, _ in blocks:
        shape, label = np.full(len(found.sample), NO_SHAPE, np.int8), found.label.copy()
        for number, group in groups.items():
            shape[found.shape == number], shape_label = linked[group]
            if shape_label != group.label and (given is None or shape_label == Label.UNKNOWN):
                label[found.shape == number] = shape_label.value
        parts.append(found._replace(shape=shape))
        labels.append(label)
    sample = np.concatenate([part.sample for part in parts])
    order = np.argsort(sample, kind="stable")
    order = order[np.diff(sample[order], prepend=-_MIN_INTERVAL) >= _MIN_INTERVAL]
    found = _Found(*(np.concatenate(each)[order] for each in zip(*parts, strict=True)))
    gaps_s = sorted(start_s for start_s, _ in info.gaps)
    segment = np.searchsorted(gaps_s, found.sample / ANALYSIS_RATE_HZ).astype(np.int32)
    beats = Beats(
        segment=segment,
        source_rate_hz=float(info.rate_hz),
        atrial_paced_share=min(spikes / max(len(order), 1), 1.0),
        **_with_rates(found, segment),
    )
    return relabelled(signal, beats, np.concatenate(labels)[order], beats.shape, job)


def relabelled(signal: Signal, beats: Beats, label: Labels, shape: Ints, job: Job) -> Beats:
    """Return the beats with other labels and shapes, and with the knots, noise and rates that follow."""
    changed = beats.sample[(label != beats.label) | (shape != beats.shape)]
    spans = [each for each in _block_edges(signal) if np.ptp(np.searchsorted(changed, each))]
    return remeasured(signal, replace(beats, label=label, shape=shape), spans, job) if spans else beats


def remeasured(signal: Signal, beats: Beats, spans: Sequence[tuple[int, int]], job: Job) -> Beats:
    """Return the beats with the knots and noise in each span of samples measured anew, and their rates.

    The beat after a span gets its rate anew too. Any other beat without a rate stays without one.
    """
    kept = beats.knot_uv.copy(), beats.knot_ms.copy(), beats.noise_uv.copy(), np.isfinite(beats.hr_bpm)
    found = _Found(beats.sample.copy(), beats.label, beats.shape, *kept)

    def measure(edges: tuple[int, int]) -> tuple[Ints, _Found]:
        block = _Block.read(signal, *edges)
        near = np.flatnonzero(block.holds(beats.sample - block.origin))
        at = beats.sample[near] - block.origin
        part = _measure(block, at, beats.label[near], beats.shape[near], block.envelope.weights_at(at))
        return near, part._replace(sample=(part.sample + block.origin).clip(0, signal.sample_count - 1))

    for edges, (near, part) in zip(spans, job.map("Finding beats", measure, spans), strict=True):
        first, stop = np.searchsorted(beats.sample[near], edges)
        for whole, values in zip(found, part, strict=True):
            rows = slice(first, stop + (whole is found.is_clear))
            whole[near[rows]] = values[rows]
    return replace(beats, **_with_rates(found, beats.segment))


def _block_edges(signal: Signal) -> list[tuple[int, int]]:
    """The last block takes up a short remainder, which would be too little to learn from."""
    return list(pairwise([*range(0, max(signal.sample_count - _BLOCK // 2, 1), _BLOCK), signal.sample_count]))


def _with_rates(found: _Found, segment: Ints) -> dict[str, Any]:
    """Return the arrays of `Beats` that were found, and the rates."""
    arrays = found._asdict()
    interval_s = np.diff(found.sample / ANALYSIS_RATE_HZ, prepend=np.nan)
    is_sure = (found.label != Label.UNKNOWN.value) & np.isfinite(found.noise_uv).any(axis=1)
    is_known = arrays.pop("is_clear") & (np.diff(segment, prepend=-1) == 0) & is_sure & np.roll(is_sure, 1)
    return arrays | {"hr_bpm": np.where(is_known, 60 / interval_s, np.nan).astype(np.float32)}


def _annotated(time_s: Floats, codes: Sequence[str] | Labels) -> tuple[Ints, Labels]:
    label = np.array([LABEL_OF_WFDB_CODE.get(code, NO_BEAT) for code in codes], "U1")
    sample = np.rint(np.asarray(time_s)[label != NO_BEAT] * ANALYSIS_RATE_HZ).astype(np.int64)
    sample, first = np.unique(sample, return_index=True)
    return sample, label[label != NO_BEAT][first]


def _find_in_block(
    signal: Signal, info: RecordingInfo, given: tuple[Ints, Labels] | None, edges: tuple[int, int]
) -> tuple[_Found, dict[int, Group], int]:
    """Return the block's own beats, its groups, and how many spikes it has."""
    block = _Block.read(signal, *edges)
    origin, signal_uv, slope, envelope, spike = block
    peak = detect(envelope) if given is None else given[0] - origin
    inside = block.holds(peak)
    peak = peak[inside]
    weight = envelope.weights_at(peak)
    sample = centres_of_mass(slope, peak, weight)
    label, group = np.empty(0, "U1"), np.empty(0, np.int64)
    if len(sample):
        families = sort_into_families(signal_uv, slope, sample, weight)
        if given is None:
            is_noisy = envelope.is_noisy_at(peak)
            label = label_beats(sample / ANALYSIS_RATE_HZ, families, is_noisy, bool(info.is_paced))
        else:
            label = given[1][inside]
        group = group_block(signal_uv, slope, sample, weight, label, families, info.rate_hz)
    is_beat = label != NO_BEAT
    peak, sample, weight, label, group = (each[is_beat] for each in (peak, sample, weight, label, group))
    found = _measure(block, sample, label, group, weight)
    groups = describe_groups(signal_uv, found.sample, weight, found.label, found.shape)
    found = found._replace(sample=(found.sample + origin).clip(0, max(signal.sample_count - 1, 0)))
    own = _MARGIN, edges[1] - origin
    rows = slice(*np.searchsorted(peak, own))
    return _Found._make(each[rows] for each in found), groups, int(np.ptp(np.searchsorted(spike, own)))


def _measure(block: _Block, sample: Ints, label: Labels, group: Ints, weight: Floats) -> _Found:
    """Settle the fiducial points, then find knots and noise, group by group. Takes the baseline off."""
    _, signal_uv, slope, envelope, _ = block
    is_normal = label == Label.NORMAL.value
    is_paced = label == Label.PACED.value
    odd_share = moving_mean(np.where(is_paced, np.nan, ~is_normal), _ODD_SHARE_BEATS)
    offset = np.zeros(len(sample), np.int64)
    usable = np.ones(weight.shape, bool)
    # The group whose beats each beat is compared with: its own if it is conducted, else the nearest such.
    peer_group = np.full(len(sample), NO_GROUP)
    if is_normal.any():
        normal = np.flatnonzero(is_normal)
        peer_group = group[normal[nearest(sample[normal], sample)]]
    for number in np.unique(group[is_normal]).tolist():
        own, beside = np.flatnonzero(is_normal & (group == number)), peer_group == number
        sample[own], likeness = aligned(slope, sample[own], weight[own])
        usable[own] = repeats(likeness, odd_share[own])
        offset[beside] = knot_offsets(slope, sample[own], weight[own])[nearest(sample[own], sample[beside])]
    usable &= readable(signal_uv, sample)
    # An early beat starts on the T wave before it, which is not the baseline.
    knot_uv = knot_levels(signal_uv, sample + offset, usable & is_normal[:, None])
    subtract_baseline(signal_uv, sample + offset, knot_uv)
    noise_uv = np.empty(weight.shape, np.float32)
    # Paced beats have no knots, so they are compared with each other.
    peer_group[is_paced] = NO_GROUP
    for number in np.unique(peer_group).tolist():
        rows = peer_group == number
        is_peer = is_normal[rows] if np.any(usable[rows & is_normal]) else is_paced[rows]
        noise_uv[rows] = noise_levels(signal_uv, sample[rows], offset[rows], is_peer, usable[rows])
    knot_ms = (offset * SAMPLE_MS).astype(np.float32)
    return _Found(sample, label, group, knot_uv, knot_ms, noise_uv, envelope.is_clear_before(sample))
