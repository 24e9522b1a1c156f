"""What an edit did, in a sentence for the status line."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stcore.edits.manual import is_moved, reached_beats
from stcore.edits.points import point_pins
from stcore.edits.spans import beats_within
from stcore.edits.verdicts import overlap
from stcore.edits.wording import action_text, actions_text, counted, settings_text, signed
from stcore.results import Analysis, Episode, Status
from stcore.results import edit_values as values
from stcore.results.edit_values import Edit
from stcore.results.phrases import lasting_text


def effect_text(before: Analysis, after: Analysis) -> str:
    """Return, for example, "J +12 ms on 412 beats: 1 episode gone, burden 34 → 27 min"."""
    shared = 0
    for old, new in zip(before.edits, after.edits, strict=False):
        if old != new:
            break
        shared += 1
    added, undone = after.edits[shared:], before.edits[shared:]
    if after.settings != before.settings:
        return outcome_text(f"Changed to {settings_text(after.settings)}", before, after)
    if added:
        action = _actions(added, before, after)
    elif undone:
        action = f"Undone ({_actions(undone, after, before)})"
    else:
        return ""
    self_evident = values.EpisodeEdit | values.JudgeFlag | values.DiaryEdit | values.MarkChecked
    is_verdict = all(isinstance(edit, self_evident) for edit in (*added, *undone))
    return outcome_text(action, before, after, is_verdict=is_verdict)


def outcome_text(action: str, before: Analysis, after: Analysis, *, is_verdict: bool = False) -> str:
    """Return an action with what came of it. A verdict itself says what happened to its episode."""
    changes = [] if is_verdict else _episode_changes(before.episodes, after.episodes)
    changes += _burden_change(before, after)
    if not changes and not is_verdict:
        changes = [
            "episodes unchanged" if after.summary.is_assessable else "too little analysed for episodes"
        ]
    changes += [] if is_verdict else _rhythm_changes(before, after)
    text = f"{action}: {', '.join(changes)}" if changes else action
    notices = [notice for notice in after.verdict_notices if notice not in before.verdict_notices]
    if len(notices) > 1:
        return f"{text}. {len(notices)} judged episodes changed; they are in the queue."
    return f"{text}. {notices[0]}" if notices else text


def dropped_episodes(before: Analysis, after: Analysis) -> tuple[Episode, ...]:
    """Return the episodes that the reader confirmed or added, and that no longer stand as such `after`."""
    vouched = (Status.CONFIRMED, Status.ADDED)
    kept = [episode for episode in after.episodes if episode.status in vouched]
    return tuple(
        episode
        for episode in before.episodes
        if episode.status in vouched and not any(overlap(episode, other) for other in kept)
    )


def _actions(edits: Sequence[Edit], without: Analysis, with_them: Analysis) -> str:
    edits = [edit for edit in edits if not isinstance(edit, values.MarkChecked)] or edits
    if len(edits) > 1:
        return actions_text(edits, with_them.info)
    edit = edits[0]
    text = action_text(edit, with_them.info)
    if isinstance(edit, values.WeightEdit):
        rows = beats_within(with_them.beats, edit.start_s, edit.end_s)
        verb, space, lead = text.partition(" ")
        return f"{verb} {counted(rows.stop - rows.start, 'beat')}{space}{lead}"
    if isinstance(edit, values.LabelBeats) and edit.start_s < edit.end_s:
        rows = beats_within(with_them.beats, edit.start_s, edit.end_s)
        return counted(rows.stop - rows.start, "beat") + text.removeprefix("Beats")
    if isinstance(edit, values.PointEdit):
        text += f" on {counted(_moved_count(edit, without, with_them), 'beat')}"
        if isinstance(edit, values.PinPoint) and len(point_pins(with_them.edits, edit.point, edit.lead)) == 1:
            text += " (pin another to interpolate)"
    return text


def _moved_count(edit: values.PointEdit, before: Analysis, after: Analysis) -> int:
    """A pin, and a reset that drops one, also move the beats up to the next pins."""
    pins = (
        []
        if isinstance(edit, values.MovePoint)
        else [e for e in after.edits if isinstance(e, values.PinPoint)]
    )
    count = 0
    for rows in reached_beats(after.beats, [edit, *pins]):
        moved = is_moved(after.points.j_ms[rows], before.points.j_ms[rows])
        moved |= is_moved(after.points.irp_ms[rows], before.points.irp_ms[rows]).any(axis=1)
        count += int(np.count_nonzero(moved))
    return count


def _episode_changes(before: Sequence[Episode], after: Sequence[Episode]) -> list[str]:
    was, now = _figures(before), _figures(after)
    old = [episode for key, episode in was.items() if key not in now]
    new = [episode for key, episode in now.items() if key not in was]
    gone = sum(not any(overlap(episode, other) for other in new) for episode in old)
    changed = [(episode, other) for other in new for episode in old if overlap(episode, other)]
    successors = len({other for _, other in changed})
    changes = [f"{counted(gone, 'episode')} gone"] if gone else []
    changes += [counted(len(new) - successors, "new episode")] if len(new) > successors else []
    if len(changed) == 1:
        changes.append(_one_change(*changed[0]))
    elif changed:
        outcome = "changed" if successors == len(old) - gone else f"became {successors}"
        changes.append(f"{counted(len(old) - gone, 'episode')} {outcome}")
    return changes


def _figures(episodes: Sequence[Episode]) -> dict[object, Episode]:
    """Return the episodes that count, by all that the episode table shows of them."""
    return {
        (episode.lead, episode.onset_s, episode.end_s, round(episode.extremum_uv), episode.kind): episode
        for episode in episodes
        if episode.status != Status.REJECTED
    }


def _one_change(old: Episode, new: Episode) -> str:
    if old.kind != new.kind:
        return f"1 episode now {new.kind}"
    if round(old.extremum_uv) != round(new.extremum_uv):
        return f"1 episode's peak {signed(old.extremum_uv)} → {signed(new.extremum_uv)} µV"
    return "1 episode changed"


def _rhythm_changes(before: Analysis, after: Analysis) -> list[str]:
    if before.rhythm_flags is None or after.rhythm_flags is None:
        return []
    old, new = (
        Counter(flag.kind for flag in analysis.rhythm_flags or () if flag.status != Status.REJECTED)
        for analysis in (before, after)
    )
    changes = [f"{counted(count, 'rhythm flag')} gone ({kind})" for kind, count in (old - new).items()]
    return changes + [f"{counted(count, 'new rhythm flag')} ({kind})" for kind, count in (new - old).items()]


def _burden_change(before: Analysis, after: Analysis) -> list[str]:
    old, new = (
        lasting_text(summary.burden_s) if summary.is_assessable else "not assessable"
        for summary in (before.summary, after.summary)
    )
    if old == new:
        return []
    size, _, unit = old.partition(" ")
    if unit == new.partition(" ")[2] and " " not in unit:
        old = size
    return [f"burden {old} → {new}"]
