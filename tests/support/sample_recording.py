"""The synthetic recording of the committed sample studies. Its bytes must never change.

So it does not come from the simulator, and uses whole numbers only.
"""

from itertools import pairwise

import numpy as np

_RATE_HZ = 250
_BEAT_SAMPLES = 225
_BEAT_COUNT = 800
# The corners of one beat, (sample, µV), and of the share of the ST change in it, (sample, percent).
_BEAT = [(0, 0), (20, 0), (32, 110), (44, 0), (60, 0), (63, -90), (70, 1300), (77, -280), (81, 0), (105, 20)]
_BEAT += [(138, 320), (165, 0), (_BEAT_SAMPLES, 0)]
_ST_SHARE = [(0, 0), (76, 0), (81, 100), (125, 100), (165, 0), (_BEAT_SAMPLES, 0)]
# (beat, µV) of the ST change.
_ST_CHANGE = [(0, 0), (300, 0), (360, -280), (440, -280), (500, 0), (_BEAT_COUNT, 0)]


def _through(corners):
    return np.concatenate(
        [
            low + (high - low) * np.arange(stop - start) // (stop - start)
            for (start, low), (stop, high) in pairwise(corners)
        ]
    )


def write_sample_recording(folder):
    """Write sample.hea and sample.dat: 12 minutes, two leads, one ST depression."""
    lead_uv = (_through(_BEAT) + _through(_ST_CHANGE)[:, None] * _through(_ST_SHARE) // 100).ravel()
    number = np.arange(len(lead_uv), dtype=np.int64)
    noise_uv = number * number % 1009 % 13 - 6
    frames = np.column_stack([lead_uv + noise_uv, lead_uv * 3 // 4 - noise_uv])
    (folder / "sample.dat").write_bytes(frames.astype("<i2").tobytes())
    lines = [f"sample 2 {_RATE_HZ} {len(frames)} 23:55:00 01/01/2000"]
    lines += [f"sample.dat 16 1000/mV 16 0 0 0 0 {name}" for name in ("V5", "II")]
    (folder / "sample.hea").write_bytes(
        "\n".join([*lines, "# Synthetic: no patient was recorded.\n"]).encode()
    )
    return folder / "sample.hea"
