"""Deviations that fall just short of an episode."""

from stcore.arrays import Floats
from stcore.episodes.detect import Protocol
from stcore.results import Episode, Measurements


def find_near_misses(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    """Return each as the episode that it would be, in order of onset."""
    return ()
