"""The stages of the method, put together."""

from stcore.episodes.evidence import plain_evidence
from stcore.episodes.summary import deflections_from_episodes
from stcore.measure.trends import Smoothing, resample_trends
from stcore.methods.method import Method
from stcore.methods.uchaipichat import points, rule
from stcore.runtime.stage import Stage

METHOD = Method(
    name="uchaipichat",
    screening=Stage(points.keep_readable),
    averaging=Stage(points.single_beats),
    points=Stage(points.spectral_points, points.SpectralSearch()),
    points_reach_s=0,
    outlines=Stage(rule.no_outlines),
    # There is nothing to describe, so as seldom as may be.
    outline_step_s=3600,
    reading=Stage(points.reading_by_interval, points.StPoint()),
    trends=Stage(resample_trends, Smoothing(samples=15)),
    shifts=Stage(rule.no_shifts),
    reference=Stage(rule.zero_reference),
    episodes=Stage(rule.episodes_over_threshold, rule.EpisodeRule()),
    evidence=Stage(plain_evidence),
    deflections=Stage(deflections_from_episodes),
)
