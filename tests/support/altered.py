"""Real recordings held in memory, with their leads remixed part-way or with real noise added."""

from dataclasses import replace

import numpy as np

from stcore.pipeline import Pipeline
from stcore.recording.base import Recording
from stcore.recording.formats import open_recording
from stcore.results import Settings
from stcore.runtime.job import Job


class HeldRecording(Recording):
    def __init__(self, info, leads_uv):
        self.info = replace(info, sample_count=leads_uv.shape[1])
        self.leads_uv = leads_uv.astype(np.float32)

    @classmethod
    def of(cls, path, longest_s=np.inf):
        with open_recording(path) as recording:
            info = recording.info
            return cls(info, recording.read(0, int(min(info.sample_count, longest_s * info.rate_hz))))

    def read(self, start, stop):
        chunk_uv = np.full((len(self.leads_uv), stop - start), np.nan, np.float32)
        inside_uv = self.leads_uv[:, max(start, 0) : max(stop, 0)]
        chunk_uv[:, max(-start, 0) : max(-start, 0) + inside_uv.shape[1]] = inside_uv
        return chunk_uv

    def close(self):
        pass

    @property
    def time_s(self):
        return np.arange(self.info.sample_count) / self.info.rate_hz


def analyse(recording, edits=(), **settings):
    pipeline = Pipeline(recording)
    try:
        return pipeline.run(Settings(**settings), edits, job=Job(threads=1))
    finally:
        pipeline.close()


def turn(degrees, gains=(1, 1)):
    """The mixing of two leads when the heart's axis turns."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.diag(gains) @ [[cos, -sin], [sin, cos]]


def remixed(recording, mixing, start_s, end_s=np.inf, over_s=0.1):
    time_s = recording.time_s
    share = np.clip(np.minimum(time_s - start_s, end_s - time_s) / over_s + 0.5, 0, 1)
    leads_uv = recording.leads_uv - np.nanmedian(recording.leads_uv, axis=1, keepdims=True)
    return HeldRecording(recording.info, leads_uv + share * (mixing @ leads_uv - leads_uv))


def with_noise(recording, beat_s, noise, snr_db, spans_s):
    """Add noise within spans. As in WFDB's nst, a lead's power is its QRS size squared, over 8."""
    rate_hz, time_s = recording.info.rate_hz, recording.time_s
    around_qrs = (beat_s[2:-2, None] * rate_hz + np.arange(-0.05 * rate_hz, 0.05 * rate_hz)).astype(int)
    is_noisy = np.any([(time_s >= start_s) & (time_s < end_s) for start_s, end_s in spans_s], axis=0)
    leads_uv = recording.leads_uv.copy()
    for lead_uv, noise_uv in zip(leads_uv, noise.leads_uv, strict=False):
        signal_rms_uv = np.nanmedian(np.ptp(lead_uv[around_qrs], axis=1)) / np.sqrt(8)
        second = round(noise.info.rate_hz)
        noise_rms_uv = np.sqrt(noise_uv[: 300 * second].reshape(300, second).var(axis=1).mean())
        added_uv = np.interp(time_s % noise.info.duration_s, noise.time_s, noise_uv - noise_uv.mean())
        lead_uv += is_noisy * added_uv * (signal_rms_uv / noise_rms_uv / 10 ** (snr_db / 20))
    return HeldRecording(recording.info, leads_uv)


def episodes_not_in(analysis, *others):
    """Return the episodes that overlap none of the same lead in the other analyses."""
    known = [episode for other in others for episode in other.episodes]
    return [
        episode
        for episode in analysis.episodes
        if not any(
            episode.lead == other.lead and episode.onset_s < other.end_s and other.onset_s < episode.end_s
            for other in known
        )
    ]
