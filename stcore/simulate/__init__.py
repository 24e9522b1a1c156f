"""Synthetic Holters with known truth. They prove logic, never accuracy."""

from stcore.simulate.holter import Truth, write_holter
from stcore.simulate.scenario import AxisShift, LooseLead, NoiseBurst, Scenario, StChange
from stcore.simulate.waves import TWELVE_LEADS

__all__ = [
    "TWELVE_LEADS",
    "AxisShift",
    "LooseLead",
    "NoiseBurst",
    "Scenario",
    "StChange",
    "Truth",
    "write_holter",
]
