"""Detected and screened beats against the annotated ones."""

import numpy as np

from stcore.evaluate.episodes import Tally
from stcore.recording.wfdb.annotations import BEAT_SYMBOLS, Annotations
from stcore.series import Bools, Floats, Ints, nearest

MATCH_S = 0.15
# Times are sums of floats, and a beat exactly 150 ms away matches.
_ROUNDING_S = 1e-9
_USUAL_SYMBOLS = ("N", "L", "R")


def score_beats(expert: Annotations, time_s: Floats, is_used: Bools) -> Tally:
    """Count matches outside flutter, and the ventricular and the usual beats that enter averages."""
    is_beat = np.isin(expert.symbol, BEAT_SYMBOLS) & ~_in_flutter(expert, expert.time_s)
    if not is_beat.any():
        return {}
    is_scored = ~_in_flutter(expert, time_s)
    symbol, match = expert.symbol[is_beat], pair_beats(expert.time_s[is_beat], time_s[is_scored])
    # A missed beat has the match -1, which takes the False at the end.
    enters = np.append(is_used[is_scored], False)[match]
    is_usual = np.pad(np.isin(symbol, _USUAL_SYMBOLS), 1)
    is_usual = is_usual[:-2] & is_usual[1:-1] & is_usual[2:]
    counts = {
        "beats_found": match >= 0,
        "beats_annotated": is_beat,
        "beats_detected": is_scored,
        "ventricular_beats": symbol == "V",
        "ventricular_used": enters & (symbol == "V"),
        "normal_beats": is_usual,
        "normal_used": enters & is_usual,
    }
    return {name: int(np.count_nonzero(mask)) for name, mask in counts.items()}


def pair_beats(expert_s: Floats, detected_s: Floats) -> Ints:
    """Return for each annotated beat a detected one within `MATCH_S`, or -1. The nearest pairs go first."""
    match = np.full(len(expert_s), -1)
    experts, detected = np.argsort(expert_s, kind="stable"), np.arange(len(detected_s))
    while len(experts) and len(detected):
        theirs_s, ours_s = expert_s[experts], detected_s[detected]
        ours = nearest(ours_s, theirs_s)
        is_pair = nearest(theirs_s, ours_s)[ours] == np.arange(len(experts))
        is_pair &= np.abs(ours_s[ours] - theirs_s) <= MATCH_S + _ROUNDING_S
        if not is_pair.any():
            break
        match[experts[is_pair]] = detected[ours[is_pair]]
        experts, detected = experts[~is_pair], np.delete(detected, ours[is_pair])
    return match


def _in_flutter(expert: Annotations, time_s: Floats) -> Bools:
    is_edge = np.isin(expert.symbol, ("[", "]"))
    begins = np.concatenate([[False], expert.symbol[is_edge] == "["])
    return begins[np.searchsorted(expert.time_s[is_edge], time_s, side="right")]
