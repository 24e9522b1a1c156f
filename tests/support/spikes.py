"""Real recordings with invented pacing spikes."""

import numpy as np

from tests.support.altered import HeldRecording

FORMS = ("single", "double", "with a tail")


def with_spikes(recording, time_s, size_uv, width_ms=2, form="single"):
    """Add a pulse at each time, as a recorder that averages over each sample sees it. Leads may differ."""
    rate_hz, count = recording.info.rate_hz, recording.info.sample_count
    width = max(width_ms * rate_hz / 1000, 1)
    pulses, lags = np.zeros(count + round(rate_hz)), np.arange(round(0.2 * rate_hz))
    for start in time_s[time_s > 0] * rate_hz:
        at = int(start) + lags
        pulse = (np.minimum(at + 1, start + width) - np.maximum(at, start)).clip(0, 1)
        if form == "double":
            pulse -= 0.6 * np.roll(pulse, int(np.ceil(width)))
        if form == "with a tail":
            pulse -= 0.1 * np.exp(-lags / rate_hz / 0.03) * (lags > width)
        pulses[at] += pulse
    return HeldRecording(recording.info, recording.leads_uv + np.reshape(size_uv, (-1, 1)) * pulses[:count])
