"""Episodes, shifts and lead deflections against the experts', as tallies that add over records."""

from collections.abc import Sequence

from stcore.results import Deflection, Episode, Kind, Shift, Status
from stcore.results.episodes import SURE_CONFIDENCE

Tally = dict[str, float]

# epicmp leaves out the first five minutes, in which a detector may learn.
SCORED_FROM_S = 300.0
# A shift takes about a minute, and the experts mark it in each lead separately.
SHIFT_MATCH_S = 60.0
# An episode that is marked from this early was under way when the recording began.
_UNDER_WAY_S = 1.0
# A shift this soon after an episode is most likely its recovery.
_JUST_AFTER_S = 60.0
_DAY_S = 86_400


def score_episodes(expert: Sequence[Episode], detected: Sequence[Episode], duration_s: float) -> Tally:
    """Compare lead by lead as WFDB's epicmp does. Kind and sign play no part in a match."""
    detected = [episode for episode in detected if episode.status != Status.REJECTED]
    found, missed, expert_s, expert_overlap_s = _one_pass(expert, detected, duration_s)
    true, false, detected_s, detected_overlap_s = _one_pass(detected, expert, duration_s)
    tally: Tally = {
        "episodes_found": len(found),
        "episodes_missed": len(missed),
        "episodes_true": len(true),
        "episodes_false": len(false),
        "expert_s": expert_s,
        "expert_overlap_s": expert_overlap_s,
        "detected_s": detected_s,
        "detected_overlap_s": detected_overlap_s,
        "inside_found": sum(episode.onset_s >= _UNDER_WAY_S for episode in found),
        "inside_missed": sum(episode.onset_s >= _UNDER_WAY_S for episode in missed),
    }
    if any(episode.confidence is not None for episode in detected):
        for name, episodes in (("sure_true", true), ("sure_false", false)):
            tally[name] = sum((episode.confidence or 0) >= SURE_CONFIDENCE for episode in episodes)
        tally["rated_true"] = len(true)
    for kind, name in ((Kind.ISCHEMIC, "ischemic"), (Kind.RATE_RELATED, "rate_related")):
        given = [_main_match(episode, detected).kind for episode in found if episode.kind == kind]
        tally[f"{name}_found"] = len(given)
        tally[f"{name}_named"] = given.count(kind)
    return tally


def is_matched(episode: Episode, others: Sequence[Episode], duration_s: float) -> bool | None:
    """Return None for an episode that is too early to be scored."""
    matched, unmatched, _, _ = _one_pass([episode], others, duration_s)
    return bool(matched) if matched or unmatched else None


def score_near_misses(
    expert: Sequence[Episode], detected: Sequence[Episode], near_misses: Sequence[Episode], duration_s: float
) -> Tally:
    """Count the experts' episodes that a reader of both lists would come across, however slightly."""
    scored = [episode for episode in expert if episode.end_s > SCORED_FROM_S]
    touched = sum(
        any(
            other.lead == episode.lead and other.onset_s < episode.end_s and episode.onset_s < other.end_s
            for other in (*detected, *near_misses)
        )
        for episode in scored
    )
    return {
        "episodes_touched": touched,
        "episodes_untouched": len(scored) - touched,
        "near_misses": len(near_misses),
        "days": duration_s / _DAY_S,
    }


def count_shifts_in_episodes(expert: Sequence[Episode], detected: Sequence[Shift]) -> Tally:
    """Count the shifts in or just after an expert's episode in any lead."""
    return {
        "shifts_in_episodes": sum(
            any(episode.onset_s <= shift.time_s <= episode.end_s + _JUST_AFTER_S for episode in expert)
            for shift in detected
        )
    }


def _one_pass(
    episodes: Sequence[Episode], others: Sequence[Episode], duration_s: float
) -> tuple[list[Episode], list[Episode], float, float]:
    """Return those that `others` match, those that they do not, the total time and the time covered."""
    matched: list[Episode] = []
    unmatched: list[Episode] = []
    total_s = covered_s = 0.0
    for episode in episodes:
        start_s, end_s = max(episode.onset_s, SCORED_FROM_S), min(episode.end_s, duration_s)
        if end_s <= start_s:
            continue
        parts = _covered_parts(start_s, end_s, [other for other in others if other.lead == episode.lead])
        overlap_s = sum(last - first for first, last in parts)
        has_extremum = episode.extremum_s > SCORED_FROM_S and any(
            first <= episode.extremum_s <= last for first, last in parts
        )
        is_match = overlap_s > 0 and (has_extremum or 2 * overlap_s >= end_s - start_s)
        (matched if is_match else unmatched).append(episode)
        total_s += end_s - start_s
        covered_s += overlap_s
    return matched, unmatched, total_s, covered_s


def _covered_parts(start_s: float, end_s: float, others: Sequence[Episode]) -> list[tuple[float, float]]:
    """Return the parts of a span under `others`. Time that two of them share is counted once."""
    parts = []
    for other in sorted(others, key=lambda other: other.onset_s):
        first, last = max(other.onset_s, start_s), min(other.end_s, end_s)
        if first <= last:
            parts.append((first, last))
            start_s = last
    return parts


def _main_match(episode: Episode, detected: Sequence[Episode]) -> Episode:
    return max(
        (other for other in detected if other.lead == episode.lead),
        key=lambda other: min(other.end_s, episode.end_s) - max(other.onset_s, episode.onset_s),
    )


def score_shifts(expert_s: Sequence[float], detected: Sequence[Shift]) -> Tally:
    """Pair shifts one to one, whatever their kind. Marks within `SHIFT_MATCH_S` of a first are one shift."""
    events_s: list[float] = []
    for time_s in sorted(expert_s):
        if not events_s or time_s - events_s[-1] > SHIFT_MATCH_S:
            events_s.append(time_s)
    free_s = sorted(shift.time_s for shift in detected)
    for time_s in events_s:
        match_s = next((other_s for other_s in free_s if abs(other_s - time_s) <= SHIFT_MATCH_S), None)
        if match_s is not None:
            free_s.remove(match_s)
    found = len(detected) - len(free_s)
    return {"shifts_found": found, "shifts_missed": len(events_s) - found, "shifts_false": len(free_s)}


def score_deflections(expert: Sequence[Deflection], detected: Sequence[Deflection]) -> Tally:
    """Count the leads of each deflection, and those that agree. "Mixed or none" is right for either."""
    tally: Tally = {}
    for deflection in (Deflection.POSITIVE, Deflection.NEGATIVE, Deflection.MIXED, Deflection.NONE):
        right = {deflection}
        if deflection in (Deflection.MIXED, Deflection.NONE):
            right.add(Deflection.MIXED_OR_NONE)
        given = [ours for theirs, ours in zip(expert, detected, strict=True) if theirs == deflection]
        tally[f"{deflection}_leads"] = len(given)
        tally[f"{deflection}_leads_named"] = sum(ours in right for ours in given)
    return tally
