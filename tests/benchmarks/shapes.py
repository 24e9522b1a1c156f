"""Conduction defects written into real records: `python -m tests.benchmarks.shapes`."""

from collections import Counter

import numpy as np

from tests.benchmarks.records import DATA
from tests.support.altered import HeldRecording, analyse, episodes_not_in
from tests.support.shapes import BLOCKS, coming_and_going, with_block, within

LENGTHS_S = (10, 45, 150, 600)


def tally(recording, plain, kind, length_s):
    spans_s = coming_and_going(recording.info.duration_s, length_s)
    blocked = analyse(with_block(recording, plain, within(plain.beats.time_s, spans_s), kind))
    outside = [
        episode
        for episode in plain.episodes
        if not any(start_s < episode.end_s and episode.onset_s < end_s for start_s, end_s in spans_s)
    ]
    lost = episodes_not_in(plain, blocked)
    return Counter(
        cases=1,
        flagged="changing conduction" in blocked.summary.fitness.concerns,
        added=len(episodes_not_in(blocked, plain)),
        outside=len(outside),
        outside_lost=len(set(outside) & set(lost)),
        touched=len(plain.episodes) - len(outside),
        touched_lost=len(set(lost) - set(outside)),
        measured_percent=100
        * np.isfinite(blocked.deviation_uv).sum()
        / np.isfinite(plain.deviation_uv).sum(),
    )


if __name__ == "__main__":
    totals = {(kind, length_s): Counter() for kind in BLOCKS for length_s in LENGTHS_S}
    for path in [DATA / "edb" / "e1304x.hea", *sorted((DATA / "edb-excerpts").glob("*.hea"))]:
        held = HeldRecording.of(path)
        found = analyse(held)
        for kind, length_s in totals:
            counts = tally(held, found, kind, length_s)
            totals[kind, length_s] += counts
            if counts["added"] or counts["outside_lost"] or not counts["flagged"]:
                print(path.stem, kind, length_s, dict(+counts))
    print("block         for s  records  flagged  episodes added  lost outside  lost within  measured")
    for (kind, length_s), total in totals.items():
        print(
            f"{kind:<12}{length_s:7}{total['cases']:9}{total['flagged']:9}{total['added']:16}"
            f"{total['outside_lost']:8} of {total['outside']:<3}"
            f"{total['touched_lost']:6} of {total['touched']:<3}"
            f"{total['measured_percent'] / total['cases']:8.0f} %"
        )
