"""An analysis with what is worked out from it off the interface thread."""

from dataclasses import dataclass

from stcore.results import Analysis
from stcore.study.checks import Check, find_checks

from ..presentation.lookup import most_deviated_leads
from ..presentation.marks import Marks


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    checks: tuple[Check, ...]
    marks: Marks
    leads: tuple[int, ...]

    @classmethod
    def of(cls, analysis: Analysis, leads: tuple[int, ...] = ()) -> "Findings":
        """`leads` are those on show: by default, the most deviated."""
        marks, leads = Marks(analysis), leads or most_deviated_leads(analysis)
        marks.prepare(tuple(sorted(leads)))
        return cls(analysis, find_checks(analysis), marks, leads)
