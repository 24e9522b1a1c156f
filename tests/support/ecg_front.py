"""Drawn ECG with known beats, and the engine's front run on it."""

from dataclasses import dataclass, replace

import numpy as np

from stcore.beats.baseline import BaselineFree
from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats
from stcore.beats.screening import Weighing, weigh_beats
from stcore.measure.averages import Averager, Neighbourhood, neighbourhoods
from stcore.measure.delineation import Delineation, delineate
from stcore.measure.levels import MeasuringPoint, measure_levels, reading_by_rate
from stcore.runtime.job import Job
from stcore.series import nearest
from tests.support.altered import HeldRecording
from tests.support.measured import info_of

# Shapes as (ms, µV) corners. The QRS of NARROW runs from -40 to 44 ms.
P_WAVE = ((-200, 0), (-160, 110), (-120, 0))
T_WAVE = ((150, 0), (250, 280), (330, 0))
NARROW = (*P_WAVE, (-40, 0), (-28, -90), (0, 1200), (24, -350), (44, 0), *T_WAVE)
EQUAL_R_AND_S = (*P_WAVE, (-44, 0), (-18, 800), (18, -800), (44, 0), *T_WAVE)
WIDE = ((-76, 0), (-30, -1100), (20, -1300), (76, 120), (230, 500), (340, 0))
PACED = ((-80, 0), (-76, 2500), (-68, 100), (-50, 0), (20, -900), (110, 100), (260, 400), (380, 0))
ST_STEP = ((0, 0), (40, 1), (230, 1), (330, 0))


def steady(duration_s, hr_bpm=70):
    """Beat times with a little sinus arrhythmia."""
    time_s = np.arange(1, duration_s - 1, 60 / hr_bpm)
    return time_s + 0.02 * np.sin(1.3 * time_s)


def lead_of(duration_s, beat_s, shape=NARROW, gain=1.0, rate_hz=250):
    """One lead with a shape at each beat, scaled by a gain or a gain for each beat."""
    lead_uv, (corner_ms, corner_uv) = np.zeros(round(duration_s * rate_hz)), np.transpose(shape)
    for time_s, scale in zip(beat_s, np.broadcast_to(gain, len(beat_s)), strict=True):
        near = np.arange(int((time_s - 0.4) * rate_hz), min(int((time_s + 0.5) * rate_hz), len(lead_uv)))
        lead_uv[near] += scale * np.interp((near / rate_hz - time_s) * 1000, corner_ms, corner_uv)
    return lead_uv


def hiss(shape, rms_uv=6):
    return np.random.default_rng(0).normal(0, rms_uv, shape)


def held(leads_uv, rate_hz=250, **details):
    leads_uv = np.atleast_2d(leads_uv)
    return HeldRecording(replace(info_of(0, len(leads_uv), **details), rate_hz=rate_hz), leads_uv)


@dataclass
class Front:
    averager: Averager

    @classmethod
    def of(cls, leads_uv, rate_hz=250, given=None, threads=1, **details):
        recording, job = held(leads_uv, rate_hz, **details), Job(threads=threads)
        signal = ConditionedSignal(recording)
        beats = find_beats(signal, recording.info, job, given)
        free = BaselineFree(signal, beats)
        weight = weigh_beats(free, beats, job, Weighing())
        return cls(Averager(free, beats, weight, neighbourhoods(beats, weight, Neighbourhood())))

    @property
    def beats(self):
        return self.averager.beats

    @property
    def used(self):
        return self.averager.weight > 0

    def between(self, start_s, end_s):
        return (self.beats.time_s > start_s) & (self.beats.time_s < end_s)

    def labels_at(self, time_s):
        return set(self.beats.label[nearest(self.beats.time_s, time_s)])

    def finds_only(self, beat_s):
        return len(self.beats) == len(beat_s) and np.abs(self.beats.time_s - np.sort(beat_s)).max() < 0.1

    def points(self, span=None):
        return delineate(self.averager, span or range(len(self.beats)), None, Delineation())

    def st_uv(self):
        reading = reading_by_rate(self.beats, MeasuringPoint())
        return measure_levels(self.averager, range(len(self.beats)), self.points(), reading).st_uv
