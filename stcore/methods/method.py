"""What a method is: one choice of function for each stage of the pipeline."""

from dataclasses import dataclass
from typing import Any

from stcore.measure.averages import Windows
from stcore.measure.levels import Reading
from stcore.methods.titles import METHOD_TITLES
from stcore.results import Deflection, Episode, Points, Shift, Trends
from stcore.runtime.stage import Stage
from stcore.series import Floats


@dataclass(frozen=True)
class Method:
    """The comment on each stage gives its inputs. Its settings, if it has any, follow them."""

    name: str
    # (baseline-free Signal, Beats, Job) -> float32 weight [beat, lead]. It is 0 wherever noise is infinite.
    screening: Stage[Floats]
    # (Beats, weight)
    averaging: Stage[Windows]
    # (Averager, range of beats, Points so far) -> the points of that range. A beat that is not normal
    # may have a J point, but the pipeline blanks its IRP so that it gets no ST level.
    points: Stage[Points]
    # How far beyond a beat's own averaging window a change of weight can move its points. None for a search
    # that tracks: it runs in order and may read the points of earlier beats.
    points_reach_s: float | None
    # (average beats [beat, lead, sample], their automatic Points) -> float32 features [beat, lead, feature]
    outlines: Stage[Floats]
    outline_step_s: float
    # (Beats) -> where and over how long the level is read
    reading: Stage[Reading]
    # (Beats, Levels, RecordingInfo, rows=slice) -> those rows, which depend on no beat beyond trends.REACH_S
    trends: Stage[Trends]
    # (MeasuredBeats)
    shifts: Stage[tuple[Shift, ...]]
    # Without a `deviation`: (MeasuredBeats, the shifts not rejected) -> the reference level [time, lead].
    # With one: (MeasuredBeats, all shifts, Job) -> ReferenceBeats. Both stages then see the automatic points.
    reference: Stage[Any]
    # (Compared, deviation_uv [time, lead], Protocol) -> episodes in order of onset
    episodes: Stage[tuple[Episode, ...]]
    # (Compared, deviation_uv, Episode) -> that episode with its kind and evidence
    evidence: Stage[Episode]
    # (Measurements, deviation_uv, episodes as reviewed) -> one for each lead
    deflections: Stage[tuple[Deflection, ...]]
    # (DeviationInputs, earlier=) -> the reference level [time, lead] that the beats' comparison gives
    deviation: Stage[Floats] | None = None
    # (Compared, deviation_uv, episodes) -> what nearly made an episode
    near_misses: Stage[tuple[Episode, ...]] | None = None

    @property
    def title(self) -> str:
        return METHOD_TITLES[self.name]
