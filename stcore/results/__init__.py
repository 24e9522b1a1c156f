"""The frozen result of each stage. Plain data: importing it is cheap, and a study stores it as it is."""

from stcore.results.analysis import Analysis, Settings
from stcore.results.beats import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats, Label
from stcore.results.episodes import Episode, Evidence, Kind, Status
from stcore.results.measurements import TREND_STEP_S, Levels, Measurements, Outlines, Points, Trends
from stcore.results.shifts import Shift, ShiftKind
from stcore.results.summary import Deflection, LeadSummary, Pattern, Summary

__all__ = [
    "ANALYSIS_RATE_HZ",
    "SAMPLE_MS",
    "TREND_STEP_S",
    "Analysis",
    "Beats",
    "Deflection",
    "Episode",
    "Evidence",
    "Kind",
    "Label",
    "LeadSummary",
    "Levels",
    "Measurements",
    "Outlines",
    "Pattern",
    "Points",
    "Settings",
    "Shift",
    "ShiftKind",
    "Status",
    "Summary",
    "Trends",
]
