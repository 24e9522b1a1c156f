"""Whether a conclusion still fits the findings."""

from stcore.results import TREND_STEP_S, Analysis, Status
from stcore.results.reviewed import Fact
from stcore.study.history import Action, History

# An edit elsewhere moves a reference beat a little, which makes no conclusion wrong.
_SAME_TIME_S = TREND_STEP_S
_SAME_SIZE = 5
_COMPUTING = Action.EDIT, Action.SETTINGS, Action.UPDATE


def facts_of(analysis: Analysis) -> tuple[Fact, ...]:
    """Return what a conclusion rests on. Confirming a finding, or commenting on it, changes none of it."""
    info, summary = analysis.info, analysis.summary
    facts = [Fact("assessable")] if summary.is_assessable else []
    if info.start_clock_s is not None:
        facts.append(Fact("start", info.start_clock_s))
    facts += [
        Fact(f"{each.kind} {each.change} in lead {each.lead}", each.onset_s, each.end_s, each.extremum_uv)
        for each in analysis.episodes
        if each.status != Status.REJECTED
    ]
    facts += [
        Fact(each.kind.value, each.onset_s, each.end_s, each.hr_bpm or 0)
        for each in analysis.rhythm_flags or ()
        if each.status != Status.REJECTED
    ]
    facts += [
        Fact(f"positional change in lead {each.lead}", each.onset_s, each.end_s, each.extremum_uv)
        for each in analysis.positional_changes or ()
    ]
    reach_s = analysis.settings.diary_reach_s
    facts += [
        Fact(f"symptom {each.text}", each.time_s - reach_s, (each.end_s or each.time_s) + reach_s)
        for each in info.events
        if each.kind == "symptom"
    ]
    return tuple(sorted(facts, key=lambda fact: (fact.what, fact.onset_s)))


def is_stale(history: History, analysis: Analysis) -> bool:
    """Return whether the findings differ from those at the time when the conclusion was written."""
    written = next((step for step in reversed(history.done) if step.action == Action.CONCLUSION), None)
    if written is None or written.change.facts is None:
        return _was_changed_since_last_look(history)
    then, now = written.change.facts, facts_of(analysis)
    return len(then) != len(now) or not all(map(_is_same, then, now))


def _is_same(first: Fact, second: Fact) -> bool:
    moved_s = max(abs(first.onset_s - second.onset_s), abs(first.end_s - second.end_s))
    return (
        first.what == second.what and moved_s <= _SAME_TIME_S and abs(first.size - second.size) <= _SAME_SIZE
    )


def _was_changed_since_last_look(history: History) -> bool:
    """Up to format 2 the findings were not kept, so any step that could have changed them counts."""
    looks = (each.number for each in history.log if each.action in (Action.CONCLUSION, Action.SIGN_OFF))
    then = History().after(history.log[: max(looks, default=0)])
    return any(step.action in _COMPUTING for step in set(then.done) ^ set(history.done))
