"""WFDB annotations for tests, in memory or written by wfdb."""

import numpy as np
import wfdb

from stcore.recording.wfdb.annotations import Annotations


def annotations_of(*marks):
    """Each mark is (time_s, symbol) or (time_s, symbol, text)."""
    time_s, symbol, aux = zip(*((*mark, "")[:3] for mark in marks), strict=True)
    zeros = np.zeros(len(marks), np.int64)
    return Annotations(np.array(time_s, float), np.array(symbol), aux, zeros, zeros, zeros)


def write_marks(header, extension, *marks):
    each = annotations_of(*sorted(marks))
    sample, symbol = np.rint(each.time_s * 250).astype(np.int64), each.symbol.tolist()
    wfdb.wrann(header.stem, "marks", sample, symbol, aux_note=list(each.aux), write_dir=str(header.parent))
    header.with_suffix(".marks").replace(header.with_suffix(f".{extension}"))
