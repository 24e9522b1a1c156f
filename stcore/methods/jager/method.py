"""The stages of the method, put together."""

from stcore.episodes.evidence import plain_evidence
from stcore.episodes.summary import deflections_from_episodes
from stcore.measure.trends import Smoothing, resample_trends
from stcore.methods.jager import averages
from stcore.methods.jager.noise import NoiseRules, reject_noise
from stcore.methods.jager.shifts import ShiftRules, find_axis_shifts
from stcore.methods.jager.tracker import Tracker, track_reference
from stcore.methods.jager.vector import vector_episodes
from stcore.methods.method import Method
from stcore.runtime.stage import Stage

METHOD = Method(
    name="jager",
    screening=Stage(reject_noise, NoiseRules()),
    averaging=Stage(averages.successive_epochs, averages.Epochs()),
    points=Stage(averages.isoelectric_points, averages.IsoelectricSearch()),
    points_reach_s=0,
    outlines=Stage(averages.qrs_features),
    outline_step_s=averages.STEP_S,
    reading=Stage(averages.fixed_reading, averages.FixedMeasuringPoint()),
    # The nearest that the trends' grid comes to the paper's seven samples of 5 s.
    trends=Stage(resample_trends, Smoothing(samples=17)),
    shifts=Stage(find_axis_shifts, ShiftRules()),
    reference=Stage(track_reference, Tracker()),
    episodes=Stage(vector_episodes),
    evidence=Stage(plain_evidence),
    deflections=Stage(deflections_from_episodes),
)
