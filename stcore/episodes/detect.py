"""Episodes by the annotation protocols of the Long-Term ST Database, or by a clinic's own criterion."""

from dataclasses import dataclass, replace

import numpy as np

from stcore.errors import SettingsError
from stcore.results import TREND_STEP_S, Criterion, Episode, Measurements, Settings
from stcore.results.measurements import recorded_stretches
from stcore.series import Floats, Ints, runs

# The name of the protocol in settings that carry a clinic's own criterion.
CUSTOM = "custom"
# An episode's edges lie at 50 µV, or at this share of a smaller size, as they do in protocol A.
_EDGE_SHARE = 2 / 3
# Where there is no confidence, a deviation within this much of its size could go either way.
MARGIN_UV = 20


@dataclass(frozen=True)
class Protocol:
    """When a deviation counts as an episode."""

    edge_uv: float = 50
    peak_uv: float = 100
    hold_s: float = 30
    # An episode ends once the deviation has not passed `edge_uv` for this long, or passes it the other way.
    rest_s: float = 30
    # The size that an elevation must hold, if it is not `peak_uv`.
    elevation_peak_uv: float | None = None
    # Whether an upsloping depression is only a near miss.
    excludes_upsloping: bool = False

    def size_uv(self, sign: float) -> float:
        """Return the size that a depression (a negative `sign`) or an elevation must hold."""
        return self.peak_uv if sign < 0 or self.elevation_peak_uv is None else self.elevation_peak_uv


PROTOCOLS = {"A": Protocol(peak_uv=75), "B": Protocol(), "C": Protocol(hold_s=60)}


def protocol_of(settings: Settings) -> Protocol:
    """Return the protocol that the settings name. `CUSTOM` with no criterion is the usual one."""
    if settings.protocol in PROTOCOLS:
        return PROTOCOLS[settings.protocol]
    if settings.protocol != CUSTOM:
        choices = ", ".join([*PROTOCOLS, CUSTOM])
        raise SettingsError(f"there is no protocol {settings.protocol!r}; choose from {choices}")
    own = settings.criterion or Criterion()
    edge_uv = min(Protocol.edge_uv, _EDGE_SHARE * min(own.depression_uv, own.elevation_uv))
    return Protocol(
        edge_uv, own.depression_uv, own.duration_s, own.separation_s, own.elevation_uv, own.excludes_upsloping
    )


def excursions(deviation_uv: Floats, edge_uv: float, rest_samples: float) -> Ints:
    """Return a row (start, stop) for each stretch beyond the edge on one side, joined across short rests."""
    stretches = np.concatenate([runs(deviation_uv > edge_uv), runs(deviation_uv < -edge_uv)])
    starts, stops = stretches[stretches[:, 0].argsort()].T
    is_above = deviation_uv[starts] > 0
    # Before the first stretch, between each two, and after the last.
    is_break = np.ones(len(starts) + 1, bool)
    is_break[1:-1] = (starts[1:] - stops[:-1] >= rest_samples) | (is_above[1:] != is_above[:-1])
    return np.array([starts[is_break[:-1]], stops[is_break[1:]]]).T


def find_episodes(
    deviation_uv: Floats,
    protocol: Protocol,
    lead: int = 0,
    step_s: float = TREND_STEP_S,
    first_sample: int = 0,
) -> list[Episode]:
    """Return the excursions of one lead that hold their size for `hold_s`. NaN counts as no deviation."""
    holds = np.concatenate(
        [runs(deviation_uv >= protocol.size_uv(1)), runs(deviation_uv <= -protocol.size_uv(-1))]
    )
    holds = holds[(holds[:, 1] - holds[:, 0]) * step_s >= protocol.hold_s]
    if not len(holds):
        return []
    spans = excursions(deviation_uv, protocol.edge_uv, protocol.rest_s / step_s)
    episodes = []
    for start, stop in spans[sorted(set(spans[:, 0].searchsorted(holds[:, 0], "right") - 1))].tolist():
        peak = start + int(np.fmax(np.abs(deviation_uv[start:stop]), 0).argmax())
        edges = (start, peak, min(stop, len(deviation_uv) - 1))
        onset_s, extremum_s, end_s = (float((first_sample + k) * step_s) for k in edges)
        episodes.append(Episode(lead, onset_s, extremum_s, end_s, float(deviation_uv[peak])))
    return episodes


def episodes_by_lead(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    """Apply the protocol to each lead by itself."""
    episodes = [
        episode
        for part in recorded_stretches(measured.beats, len(deviation_uv))
        for lead, lead_uv in enumerate(np.ascontiguousarray(deviation_uv[part].T))
        for episode in find_episodes(lead_uv, protocol, lead, first_sample=part.start)
    ]
    return tuple(sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead)))


def unrated_near_misses(deviation_uv: Floats, protocol: Protocol) -> list[Episode]:
    """Return what is a little too small or too brief, for a method that gives no confidence.

    The episodes themselves are among them.
    """
    sizes_uv = [max(protocol.size_uv(sign) - MARGIN_UV, protocol.edge_uv + MARGIN_UV / 2) for sign in (-1, 1)]
    smaller = replace(protocol, peak_uv=sizes_uv[0], elevation_peak_uv=sizes_uv[1])
    briefer = replace(protocol, hold_s=protocol.hold_s / 2)
    found = (
        miss
        for lead, lead_uv in enumerate(np.ascontiguousarray(deviation_uv.T))
        for lenient in (smaller, briefer)
        for miss in find_episodes(lead_uv, lenient, lead)
    )
    return list(dict.fromkeys(found))
