"""Completing an edit with what the reader saw, so that it means the same after any later analysis."""

from collections.abc import Sequence
from dataclasses import replace

from stcore.edits.judgements import Span, is_same_span, shared_s
from stcore.edits.points import anchor_moves
from stcore.edits.verdicts import extremum
from stcore.results import Analysis, Episode, Status
from stcore.results.edit_values import AddEpisode, Edit, JudgeEpisode


def anchor_edits(edits: Sequence[Edit], analysis: Analysis) -> tuple[Edit, ...]:
    """Return the edits with where each move puts its point, and with the size of each added episode."""
    return tuple(
        _sized(edit, analysis) if isinstance(edit, AddEpisode) and edit.seen_uv is None else edit
        for edit in anchor_moves(edits, analysis)
    )


def fit_added(edit: AddEpisode, analysis: Analysis) -> AddEpisode:
    """An added episode joins those of its sign that it meets."""
    joined = _joined(Span(edit.onset_s, edit.end_s), _sized(edit, analysis).seen_uv, edit.lead, analysis)
    return replace(edit, onset_s=joined.onset_s, end_s=joined.end_s)


def fit_resized(edit: JudgeEpisode, analysis: Analysis) -> JudgeEpisode:
    """So does a stretched one, unless it is rejected: then it stops at them, so as to hide none."""
    asked = Span(*edit.new_edges_s)
    own = next((e for e in analysis.episodes if e.lead == edit.lead and is_same_span(e, edit)), None)
    if (edit.status or (own and own.status)) == Status.REJECTED:
        met = [each for each in _standing_in(asked, edit.lead, analysis) if each is not own]
        onset_s = max([asked.onset_s, *(each.end_s for each in met if each.onset_s < edit.onset_s)])
        end_s = min([asked.end_s, *(each.onset_s for each in met if each.onset_s >= edit.onset_s)])
        fitted = Span(onset_s, end_s)
    else:
        fitted = _joined(asked, edit.seen_uv, edit.lead, analysis, own)
    return edit if fitted == asked else replace(edit, new_onset_s=fitted.onset_s, new_end_s=fitted.end_s)


def _sized(edit: AddEpisode, analysis: Analysis) -> AddEpisode:
    peak = extremum(analysis.deviation_uv[:, edit.lead], edit, None)
    return replace(edit, seen_uv=peak[1] if peak else None)


def _joined(
    span: Span, size_uv: float | None, lead: int, analysis: Analysis, own: Episode | None = None
) -> Span:
    met = [
        each
        for each in _standing_in(span, lead, analysis)
        if each is not own and (size_uv is None or (each.extremum_uv > 0) == (size_uv > 0))
    ]
    return Span(min([span.onset_s, *(e.onset_s for e in met)]), max([span.end_s, *(e.end_s for e in met)]))


def _standing_in(span: Span, lead: int, analysis: Analysis) -> list[Episode]:
    episodes = (each for each in analysis.episodes if each.lead == lead and each.status != Status.REJECTED)
    return [each for each in episodes if shared_s(each, span) > 0]
