"""Each edit in words, for the log, the undo menu and the report. The reader's own text is never quoted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from stcore.recording.base import RecordingInfo
from stcore.recording.clock import clock_text, duration_text, span_text
from stcore.results import Settings
from stcore.results import edit_values as values
from stcore.results.edit_values import Edit

POINT_NAMES = {"j": "J", "irp": "IRP"}
_LABEL_NAMES = {"N": "normal", "S": "supraventricular", "V": "ventricular", "/": "paced", "Q": "unclassified"}
_CHECKED = {
    "symptom": "Symptom seen",
    "near miss": "Near miss dismissed",
    "positional": "Positional change left uncounted",
}


def signed(value: float, decimals: int = 0) -> str:
    """Return "+12" or "−142", with a real minus sign."""
    rounded = round(float(value), decimals)
    return f"{rounded:+.10g}".replace("-", "−") if rounded else "0"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")


def settings_text(settings: Settings) -> str:
    parts = [f"method {settings.method}", f"protocol {settings.protocol}"]
    if criterion := settings.criterion:
        sizes = f"{signed(-criterion.depression_uv)} or {signed(criterion.elevation_uv)} µV"
        slope = ", not upsloping" if criterion.excludes_upsloping else ""
        parts[-1] += f" ({sizes} for {criterion.duration_s:g} s, {criterion.separation_s:g} s apart{slope})"
    if settings.measuring_point_ms is not None:
        parts.append(f"ST at J + {settings.measuring_point_ms:g} ms")
    if settings.beats:
        parts.append(f"beats from .{settings.beats}")
    if (limits := settings.rhythm) != Settings.rhythm:
        rates = f"rates outside {limits.slow_bpm:g}–{limits.fast_bpm:g} bpm"
        runs = f"runs of {limits.run_beats} at {limits.run_bpm:g} bpm"
        parts.append(f"rhythm flags for pauses of {limits.pause_s:g} s, {rates} and {runs}")
    if settings.diary_reach_s != Settings.diary_reach_s:
        parts.append(f"diary reach {duration_text(settings.diary_reach_s)}")
    return ", ".join(parts + [f"{name} = {value:g}" for name, value in settings.parameters])


def strips_text(more: int) -> str:
    """Return the words for a step that leaves the report with so many more strips, or fewer."""
    if not more:
        return "Strips of the report changed"
    strips = "Strip" if abs(more) == 1 else counted(abs(more), "strip")
    return f"{strips} {'added to' if more > 0 else 'taken out of'} the report"


def step_text(edits: Sequence[Edit], info: RecordingInfo) -> str:
    """Return the words for one undo step."""
    if summary := _summary_text(edits, info):
        return f"{summary}, {_place_text(*_whole_span(edits), info)}"
    shown = "; ".join(edit_text(edit, info) for edit in edits[:3])
    return shown if len(edits) <= 3 else f"{shown}; and {len(edits) - 3} more"


def edit_text(edit: Edit, info: RecordingInfo) -> str:
    """Return, for example, "J +12 ms, 18:31:00–18:36:10"."""
    if isinstance(edit, values.SetStart):
        return action_text(edit, info)
    return f"{action_text(edit, info)}, {_place_text(*values.span_of(edit), info)}"


def actions_text(edits: Sequence[Edit], info: RecordingInfo) -> str:
    """Return what several edits do, without their times."""
    if summary := _summary_text(edits, info):
        return summary
    texts = list(dict.fromkeys(action_text(edit, info) for edit in edits))
    return f"{len(edits)} edits ({'; '.join(texts[:2])}{'; …' if len(texts) > 2 else ''})"


def action_text(edit: Edit, info: RecordingInfo) -> str:
    """Return what an edit does and in which lead, without its time."""
    lead = getattr(edit, "lead", None)
    is_shared = getattr(edit, "point", None) == "j"
    return _action(edit, info) + ("" if is_shared or lead is None else f" in {info.lead_names[lead]}")


def _summary_text(edits: Sequence[Edit], info: RecordingInfo) -> str:
    """Return one phrase for a pasted diary, or for one verdict on several episodes; otherwise nothing."""
    if len(edits) < 2:
        return ""
    if all(isinstance(edit, values.AddEvent) for edit in edits):
        return f"{len(edits)} diary entries added"
    actions = {_action(edit, info) for edit in edits}
    if len(actions) == 1 and isinstance(edits[0], values.JudgeFlag):
        return f"{len(edits)} rhythm flags ({edits[0].kind}) {edits[0].status}"
    leads = [edit.lead for edit in edits if isinstance(edit, values.EpisodeEdit)]
    if len(actions) > 1 or len(leads) < len(edits):
        return ""
    starts_s, ends_s = zip(*sorted(map(values.span_of, edits)), strict=True)
    # Episodes that overlap in several leads are one.
    count = 1 + sum(
        start_s >= end_s for start_s, end_s in zip(starts_s[1:], accumulate(ends_s, max), strict=False)
    )
    if count > 1:
        return f"{count} {actions.pop().lower().replace('episode', 'episodes', 1)}"
    return f"{actions.pop()} in {', '.join(info.lead_names[lead] for lead in sorted(set(leads)))}"


def _whole_span(edits: Sequence[Edit]) -> tuple[float, float]:
    starts_s, ends_s = zip(*map(values.span_of, edits), strict=True)
    return min(starts_s), max(ends_s)


def _action(edit: Edit, info: RecordingInfo) -> str:
    match edit:
        case values.MarkShape():
            return f"Shape marked as {edit.kind}"
        case values.MergeShapes():
            return "Shapes merged"
        case values.LabelBeats():
            return f"{'Beat' if edit.start_s == edit.end_s else 'Beats'} labelled {_LABEL_NAMES[edit.label]}"
        case values.DeleteBeat():
            return "Beat deleted"
        case values.AddBeat():
            return f"Beat added as {_LABEL_NAMES[edit.label]}"
        case values.JudgeFlag():
            return f"Rhythm flag ({edit.kind}) {edit.status}"
        case values.ChooseReferenceBeat():
            return f"Beat of {clock_text(edit.time_s, info)} used as the reference beat"
        case values.Exclude():
            return "Excluded"
        case values.Restore():
            return "Restored"
        case values.MovePoint():
            return f"{POINT_NAMES[edit.point]} {signed(edit.by_ms, 1)} ms{_shape_scope(edit)}"
        case values.PinPoint():
            return f"{POINT_NAMES[edit.point]} pinned at {signed(edit.at_ms, 1)} ms"
        case values.ResetPoint():
            return f"{POINT_NAMES[edit.point]} reset to automatic{_shape_scope(edit)}"
        case values.PinReference():
            verb = "pinned at" if edit.from_s is None else "pin moved to"
            return f"Reference level {verb} {signed(edit.level_uv)} µV"
        case values.UnpinReference():
            return "Reference reset to automatic"
        case values.AddShift():
            return f"{edit.kind.capitalize()} shift added"
        case values.MoveShift():
            return f"Shift moved from {clock_text(edit.from_s, info)}"
        case values.DeleteShift():
            return "Shift deleted"
        case values.JudgeShift():
            return f"Shift {edit.status}"
        case values.ResetShifts():
            return "Shifts reset to automatic"
        case values.JudgeEpisode():
            return f"Episode {_verdict(edit, info)}"
        case values.AddEpisode():
            return f"{edit.kind.capitalize()} episode added"
        case values.ResetEpisode():
            return "Episode reset to automatic"
        case values.MarkChecked():
            return _CHECKED.get(edit.topic, f"Checked: {edit.topic}")
        case values.AddEvent():
            return f"{edit.kind.capitalize()} added to the diary"
        case values.ChangeEvent():
            return "Diary entry changed"
        case values.DeleteEvent():
            return "Diary entry deleted"
        case values.SetStart():
            return f"Start set to {clock_text(0, replace(info, start_clock_s=edit.clock_s), day=False)}"


def _shape_scope(edit: values.MovePoint | values.ResetPoint) -> str:
    return "" if edit.shape_s is None else " for one shape"


def _verdict(edit: values.JudgeEpisode, info: RecordingInfo) -> str:
    parts: list[str] = [edit.status] if edit.status else []
    if edit.kind:
        parts.append(f"classed as {edit.kind}")
    if edit.new_onset_s is not None or edit.new_end_s is not None:
        parts.append(f"resized to {span_text(*edit.new_edges_s, info)}")
    if edit.comment is not None:
        parts.append("given a comment" if edit.comment else "comment removed")
    return " and ".join(parts)


def _place_text(start_s: float, end_s: float, info: RecordingInfo) -> str:
    if start_s <= 0 and end_s >= info.duration_s:
        return "whole recording"
    if end_s - start_s < 1:
        return f"at {clock_text(start_s, info)}"
    return span_text(start_s, min(end_s, info.duration_s), info)
