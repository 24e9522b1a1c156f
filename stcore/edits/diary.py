"""The reader's diary entries and corrected start, laid over those of the file."""

from collections.abc import Sequence
from dataclasses import replace

from stcore.edits.wording import counted
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.clock import DAY_S
from stcore.results.edit_values import AddEvent, ChangeEvent, DeleteEvent, DiaryEdit, SetStart

# A time copied from events.csv must still name its event.
_SAME_TIME_S = 0.001


def apply_diary_edits(info: RecordingInfo, edits: Sequence[DiaryEdit]) -> RecordingInfo:
    """Return the recording's description with its start and events as reviewed."""
    if not edits:
        return info
    entries = [AddEvent(event.time_s, event.text, False, event.kind, event.end_s) for event in info.events]
    for edit in edits:
        match edit:
            case AddEvent():
                entries.append(edit)
            case DeleteEvent():
                _take(entries, edit.time_s, edit.text)
            case ChangeEvent():
                old = _take(entries, edit.from_s, edit.from_text)
                by_clock = old.by_clock if old and edit.time_s == edit.from_s else edit.by_clock
                entries.append(AddEvent(edit.time_s, edit.text, by_clock, edit.kind, edit.end_s))
            case SetStart():
                entries = [_at_same_clock_time(entry, info, edit.clock_s) for entry in entries]
                info = replace(info, start_clock_s=edit.clock_s, start_date=edit.day or info.start_date)
    events = [
        DiaryEvent(each.time_s, each.text, each.kind, each.end_s and min(each.end_s, info.duration_s))
        for each in entries
        if 0 <= each.time_s <= info.duration_s
    ]
    if outside := len(entries) - len(events):
        warning = f"The corrected start puts {counted(outside, 'event')} of the diary outside the recording."
        info = replace(info, warnings=(*info.warnings, warning))
    return replace(info, events=tuple(sorted(events, key=lambda event: event.time_s)))


def is_event(event: DiaryEvent | AddEvent, time_s: float, text: str) -> bool:
    """An older study names a file's annotation with its "@@" suffix."""
    return (
        event.text in (text, text.partition("@@")[0].strip()) and abs(event.time_s - time_s) <= _SAME_TIME_S
    )


def _take(entries: list[AddEvent], time_s: float, text: str) -> AddEvent | None:
    entry = next((each for each in entries if is_event(each, time_s, text)), None)
    if entry:
        entries.remove(entry)
    return entry


def _at_same_clock_time(entry: AddEvent, info: RecordingInfo, start_clock_s: float) -> AddEvent:
    """Of the days that have the entry's clock time, take the nearest that is within the recording."""
    if not entry.by_clock or info.start_clock_s is None:
        return entry
    moved_s = entry.time_s + info.start_clock_s - start_clock_s
    time_s = min(
        (moved_s + days * DAY_S for days in (-1, 0, 1)),
        key=lambda each_s: (not 0 <= each_s <= info.duration_s, abs(each_s - entry.time_s)),
    )
    return replace(entry, time_s=time_s, end_s=entry.end_s and entry.end_s + time_s - entry.time_s)
