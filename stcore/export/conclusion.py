"""The findings as judged, in sentences: for a drafted conclusion and for page one of the report."""

from collections.abc import Iterable

from stcore.edits.wording import counted
from stcore.recording.clock import duration_text
from stcore.results import Episode, Summary
from stcore.results.groups import LIKELY_ISCHEMIC, group_episodes
from stcore.results.phrases import lasting_text
from stcore.results.reviewed import Reviewed


def draft_conclusion(reviewed: Reviewed, in_mm: bool = False) -> str:
    """Return a conclusion for the reader to edit, from the findings of `reviewed`, in µV or `in_mm`."""
    summary = reviewed.analysis.summary
    if not summary.is_assessable:
        return "Not assessable: too little could be analysed to say whether there were ST episodes."
    analysed = f"in the {duration_text(summary.analysed_s)} that could be analysed"
    if not summary.ischemic_count:
        return f"No ischemic ST episodes {analysed}."
    count = ischemic_count_text(summary, reviewed.analysis.episodes, "ST episode")
    return f"{count} {analysed}, lasting {lasting_text(summary.burden_s)} in all."


def ischemic_count_text(summary: Summary, episodes: Iterable[Episode], noun: str = "episode") -> str:
    """Return "3 likely ischemic episodes", or "1 ischemic episode and 2 likely ischemic"."""
    likely = sum(group.kind_text == LIKELY_ISCHEMIC for group in group_episodes(episodes))
    confirmed = summary.ischemic_count - likely
    if not likely:
        return counted(confirmed, f"ischemic {noun}")
    if confirmed <= 0:
        return counted(summary.ischemic_count, f"{LIKELY_ISCHEMIC} {noun}")
    return f"{counted(confirmed, f'ischemic {noun}')} and {likely} {LIKELY_ISCHEMIC}"
