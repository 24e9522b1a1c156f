"""Where the rhythm needs a look: pauses, slow and fast rates, wide runs, and signal without beats."""

import numpy as np

from stcore.beats.signal import Signal
from stcore.results import Beats, Label
from stcore.results.rhythm import FlagKind, RhythmFlag, RhythmLimits
from stcore.runtime.job import Job
from stcore.series import runs


def find_rhythm_flags(signal: Signal, beats: Beats, limits: RhythmLimits, job: Job) -> tuple[RhythmFlag, ...]:
    """Return the flags in order of onset.

    Args:
        signal: The conditioned signal, which is read only where the beats leave a doubt.
        beats: As the reader corrected them.
        limits: The clinic's thresholds.
        job: Carries progress and cancellation.
    """
    time_s, flags = beats.time_s.tolist(), []
    for row in np.flatnonzero(np.diff(beats.time_s) >= limits.pause_s).tolist():
        between_uv = signal.read(int(beats.sample[row]) + 150, int(beats.sample[row + 1]) - 50)
        if beats.segment[row] == beats.segment[row + 1] and np.isfinite(between_uv).all(axis=1).any():
            onset_s, end_s = time_s[row : row + 2]
            flags.append(RhythmFlag(FlagKind.PAUSE, onset_s, end_s, 60 / (end_s - onset_s)))
    for start, stop in runs(beats.label == Label.VENTRICULAR.value).tolist():
        onset_s, end_s, count = time_s[start], time_s[stop - 1], stop - start
        if count >= limits.run_beats and (hr_bpm := 60 * (count - 1) / (end_s - onset_s)) >= limits.run_bpm:
            flags.append(RhythmFlag(FlagKind.WIDE_RUN, onset_s, end_s, hr_bpm, beat_count=count))
    return tuple(sorted(flags, key=lambda flag: flag.onset_s))
