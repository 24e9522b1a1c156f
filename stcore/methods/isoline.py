"""The default method."""

from stcore.beats.screening import Weighing, weigh_beats
from stcore.episodes.beat_evidence import examine
from stcore.episodes.detect import episodes_by_lead
from stcore.episodes.kind import KindRule
from stcore.episodes.near_misses import find_near_misses
from stcore.episodes.summary import deflections_from_episodes
from stcore.measure import outline
from stcore.measure.averages import Neighbourhood, neighbourhoods_by_shape
from stcore.measure.delineation import REACH_S, Delineation, delineate
from stcore.measure.levels import GuardedMeasuringPoint, reading_by_mean_rate
from stcore.measure.trends import Smoothing, trends_without_lulls
from stcore.methods.method import Method
from stcore.reference.beats import find_reference_beats
from stcore.reference.deviation import reference_trend
from stcore.reference.quiet import Drift
from stcore.reference.shifts import ShiftSearch, find_shifts
from stcore.runtime.stage import Stage

METHOD = Method(
    name="isoline",
    screening=Stage(weigh_beats, Weighing()),
    averaging=Stage(neighbourhoods_by_shape, Neighbourhood(least_beats=3)),
    points=Stage(delineate, Delineation()),
    points_reach_s=REACH_S,
    outlines=Stage(outline.outline_beats),
    outline_step_s=outline.STEP_S,
    reading=Stage(reading_by_mean_rate, GuardedMeasuringPoint()),
    trends=Stage(trends_without_lulls, Smoothing()),
    shifts=Stage(find_shifts, ShiftSearch()),
    reference=Stage(find_reference_beats, Drift()),
    deviation=Stage(reference_trend),
    episodes=Stage(episodes_by_lead),
    evidence=Stage(examine, KindRule()),
    deflections=Stage(deflections_from_episodes),
    near_misses=Stage(find_near_misses),
)
