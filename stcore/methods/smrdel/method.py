"""The stages of the method, put together."""

from stcore.episodes.detect import episodes_by_lead
from stcore.episodes.evidence import plain_evidence
from stcore.measure.averages import Neighbourhood, neighbourhoods
from stcore.measure.levels import MeasuringPoint, reading_by_rate
from stcore.measure.trends import Smoothing, resample_trends
from stcore.methods.method import Method
from stcore.methods.smrdel import patterns as smrdel_patterns
from stcore.methods.smrdel.moments import Moments, deflections_from_moments
from stcore.methods.smrdel.points import PointSearch, track_points
from stcore.methods.smrdel.reference import DriftFilters, track_reference
from stcore.methods.smrdel.screening import Screening, screen_beats
from stcore.methods.smrdel.shifts import ShiftSearch, find_shifts
from stcore.runtime.stage import Stage

METHOD = Method(
    name="smrdel",
    screening=Stage(screen_beats, Screening()),
    averaging=Stage(neighbourhoods, Neighbourhood()),
    points=Stage(track_points, PointSearch()),
    points_reach_s=None,
    outlines=Stage(smrdel_patterns.pattern_vectors),
    outline_step_s=smrdel_patterns.STEP_S,
    reading=Stage(reading_by_rate, MeasuringPoint()),
    trends=Stage(resample_trends, Smoothing()),
    shifts=Stage(find_shifts, ShiftSearch()),
    reference=Stage(track_reference, DriftFilters()),
    episodes=Stage(episodes_by_lead),
    evidence=Stage(plain_evidence),
    deflections=Stage(deflections_from_moments, Moments()),
)
