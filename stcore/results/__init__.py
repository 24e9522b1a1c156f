"""The frozen result of each stage. Plain data: importing it is cheap, and a study stores it as it is."""

from stcore.results.analysis import Analysis, Settings
from stcore.results.beats import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats, Label
from stcore.results.episodes import Criterion, Episode, Evidence, Kind, Status
from stcore.results.measurements import (
    LONGEST_BRIDGE_S,
    TREND_STEP_S,
    Levels,
    Measurements,
    Outlines,
    Points,
    Trends,
)
from stcore.results.shapes import NO_SHAPE, Shape, ShapeKind
from stcore.results.shifts import Shift, ShiftKind
from stcore.results.summary import Concern, Deflection, Fitness, LeadSummary, Pattern, Summary

__all__ = [
    "ANALYSIS_RATE_HZ",
    "LONGEST_BRIDGE_S",
    "NO_SHAPE",
    "SAMPLE_MS",
    "TREND_STEP_S",
    "Analysis",
    "Beats",
    "Concern",
    "Criterion",
    "Deflection",
    "Episode",
    "Evidence",
    "Fitness",
    "Kind",
    "Label",
    "LeadSummary",
    "Levels",
    "Measurements",
    "Outlines",
    "Pattern",
    "Points",
    "Settings",
    "Shape",
    "ShapeKind",
    "Shift",
    "ShiftKind",
    "Status",
    "Summary",
    "Trends",
]
