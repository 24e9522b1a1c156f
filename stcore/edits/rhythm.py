"""The reader's verdicts, laid over the rhythm flags."""

from collections.abc import Sequence
from dataclasses import replace

from stcore.results import Status
from stcore.results.edit_values import BeatEdit, JudgeFlag, span_of
from stcore.results.rhythm import FlagKind, RhythmFlag


def apply_flag_edits(
    flags: tuple[RhythmFlag, ...], edits: Sequence[JudgeFlag | BeatEdit]
) -> tuple[RhythmFlag, ...]:
    """Return the flags in order of onset, each with the last verdict on it.

    Args:
        flags: Those that the beats, as corrected, give.
        edits: In the order made. A confirmed flag that is no longer found stays, unless the reader has
            corrected its beats since.
    """
    judged = list(flags)
    unfound: list[RhythmFlag] = []
    for edit in edits:
        start_s, end_s = span_of(edit)
        if not isinstance(edit, JudgeFlag):
            unfound = [flag for flag in unfound if flag.end_s < start_s or flag.onset_s > end_s]
            continue
        unfound = [flag for flag in unfound if not _is_about(edit, flag)]
        status = Status(edit.status)
        judged = [replace(flag, status=status) if _is_about(edit, flag) else flag for flag in judged]
        is_found = any(f.kind == edit.kind and f.onset_s < end_s and f.end_s > start_s for f in flags)
        if status == Status.CONFIRMED and not is_found:
            unfound.append(RhythmFlag(FlagKind(edit.kind), start_s, end_s, status=status))
    return tuple(sorted(judged + unfound, key=lambda flag: flag.onset_s))


def _is_about(edit: JudgeFlag, flag: RhythmFlag) -> bool:
    """A flag that has grown to twice what the reader saw needs a new look."""
    shared_s = min(edit.end_s, flag.end_s) - max(edit.onset_s, flag.onset_s)
    return edit.kind == flag.kind and shared_s > flag.duration_s / 2
