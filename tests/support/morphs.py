"""ECG made of one real average beat, which turns into another of the same patient and back."""

import numpy as np

from stcore.beats.signal import FIDUCIAL_INDEX
from stcore.measure.averages import BEAT_TIME_MS
from stcore.pipeline import Pipeline
from stcore.recording.base import RecordingInfo
from stcore.recording.formats import open_recording
from stcore.results import ANALYSIS_RATE_HZ, Settings
from stcore.runtime.job import Job
from tests.support.altered import HeldRecording

# The peak of an episode that the cardiologists marked.
ISCHEMIA = {
    "edb/e1304x": 2501,
    "edb-excerpts/e0808x": 939,
    "edb-excerpts/sele0104": 674,
    "edb-excerpts/sele0110": 296,
    "edb-excerpts/sele0112": 883,
    "edb-excerpts/sele0114": 331,
    "edb-excerpts/sele0122": 408,
    "edb-excerpts/sele0129": 188,
    "edb-excerpts/sele0136": 569,
    "edb-excerpts/sele0603": 793,
}
# Sudden lasting steps, model-labelled as changes of posture.
POSTURE = {
    "mitdb/108": 150,
    "mitdb/118": 1600,
    "mitdb/124": 540,
    "nsrdb/16265": 2900,
    "svdb/853": 1300,
    "svdb/856": 490,
    "svdb/886": 470,
    "svdb/892": 280,
    "afpdb/p15": 1270,
    "afpdb/p16": 740,
    "afpdb/p19": 1630,
    "afpdb/p20": 170,
    "afpdb/p48": 1520,
}
DURATION_S, ONSET_S, HELD_S = 1500, 600, 200


def beat_pair(data_dir, name):
    """Return the usual beat and the changed one, [lead, sample], each counted from its IRP."""
    with open_recording(data_dir / f"{name}.hea") as recording:
        pipeline = Pipeline(recording)
        analysis = pipeline.run(Settings(), job=Job(threads=1))
        beats, averager = analysis.beats, pipeline.averager(analysis)

        def mean_beat(start_s, end_s):
            rows = np.flatnonzero((beats.time_s >= start_s) & (beats.time_s < end_s) & beats.is_normal)
            waves_uv = averager.singles_at(rows)
            wave_uv = np.nanmedian(waves_uv, axis=0)
            irp = FIDUCIAL_INDEX + round(np.nanmedian(analysis.points.irp_ms[rows]) / 4)
            rr_ms = 1000 * np.median(np.diff(beats.time_s[rows]))
            # Fade out before the neighbouring beats.
            edges_ms = (-0.35 * rr_ms, -0.28 * rr_ms, 0.5 * rr_ms, 0.62 * rr_ms)
            taper = np.interp(
                BEAT_TIME_MS, np.clip(edges_ms, (-300, -240, 0, 0), (0, 0, 480, 600)), (0, 1, 1, 0)
            )
            return (wave_uv - wave_uv[:, irp - 2 : irp + 3].mean(axis=1, keepdims=True)) * taper

        if name in POSTURE:
            at_s = POSTURE[name]
            pair = mean_beat(at_s - 75, at_s - 15), mean_beat(at_s + 15, at_s + 75)
        else:
            at_s, time_s = ISCHEMIA[name], analysis.trends.time_s
            is_quiet = (np.abs(analysis.deviation_uv) < 35).all(axis=1)
            minutes_s = time_s[np.convolve(is_quiet, np.ones(30), "same") == 30]
            quiet_s = minutes_s[np.abs(minutes_s - at_s).argmin()]
            pair = mean_beat(quiet_s - 30, quiet_s + 30), mean_beat(at_s - 15, at_s + 15)
        pipeline.close()
    return pair


def morph(usual_uv, changed_uv, ramp_s, hr_bpm=70):
    corners_s = np.cumsum([ONSET_S, ramp_s, HELD_S, ramp_s])
    return ecg_of(
        lambda time_s: usual_uv + np.interp(time_s, corners_s, (0, 1, 1, 0)) * (changed_uv - usual_uv),
        DURATION_S,
        hr_bpm,
    )


def ecg_of(wave_at, duration_s, hr_bpm=70):
    """Return a recording with the beat [lead, sample] that `wave_at` gives for each time, and some noise."""
    beat_s = 1 + np.cumsum(60 / hr_bpm * (1 + 0.03 * np.sin(1.3 * np.arange(duration_s * hr_bpm // 60))))
    lead_count = len(wave_at(0))
    leads_uv = np.random.default_rng(0).normal(0, 10, (lead_count, duration_s * ANALYSIS_RATE_HZ))
    for time_s in beat_s[beat_s < duration_s - 1]:
        start = round(time_s * ANALYSIS_RATE_HZ) - FIDUCIAL_INDEX
        leads_uv[:, start : start + len(BEAT_TIME_MS)] += wave_at(time_s)
    names = tuple(f"ECG{lead + 1}" for lead in range(lead_count))
    return HeldRecording(RecordingInfo("morph", names, ANALYSIS_RATE_HZ, 0), leads_uv)


def bump(centre_ms, width_ms):
    return np.exp(-(((BEAT_TIME_MS - centre_ms) / width_ms) ** 2))


# Invented waves of 1 µV, and a beat of two leads that is made of them.
R_WAVE, S_WAVE, T_WAVE = bump(0, 13), bump(26, 11), bump(250, 55)
ST_SEGMENT = np.interp(BEAT_TIME_MS, (10, 45, 200, 330), (0, 1, 1, 0))
PLAIN_UV = np.array([1200 * R_WAVE - 250 * S_WAVE + 300 * T_WAVE, 500 * R_WAVE - 700 * S_WAVE + 200 * T_WAVE])
PLAIN_UV += 90 * bump(-150, 25)


def in_first_lead(wave_uv):
    return np.array([wave_uv, 0 * wave_uv])


def changing(*changes, duration_s=1200):
    """Return the plain beat with each change (wave, start_s, end_s, ramp_s) added for a time."""

    def wave_at(time_s):
        shares = [
            np.clip(min(time_s - start_s, end_s - time_s) / ramp_s + 0.5, 0, 1)
            for _, start_s, end_s, ramp_s in changes
        ]
        return PLAIN_UV + sum(share * change[0] for share, change in zip(shares, changes, strict=True))

    return ecg_of(wave_at, duration_s)
