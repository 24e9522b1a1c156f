"""How a diary entry and a rhythm flag are marked, in whichever pane shows them."""

from stcore.recording.base import EventKind
from stcore.results import Analysis, Status
from stcore.results.phrases import sentence_case
from stcore.results.rhythm import RhythmFlag

from ...presentation.wording import Wording
from ...widgets.theme import Theme
from .items.box import Range
from .items.flags import Flag
from .items.line import ARROW, CROSS, DIAMOND, PENNANT, PLUS, SQUARE, Symbol

DIARY_SYMBOLS: dict[EventKind, Symbol] = {
    "symptom": DIAMOND,
    "activity": ARROW,
    "medication": PLUS,
    "note": SQUARE,
}


def diary_flags(analysis: Analysis, range_s: Range, words: Wording, theme: Theme) -> list[Flag]:
    """Only a symptom stands out. The other entries are its context."""
    return [
        Flag(
            event.time_s,
            event.end_s or event.time_s,
            DIARY_SYMBOLS[event.kind],
            theme.warning if event.kind == "symptom" else theme.muted,
            event.text,
            f"{sentence_case(event.kind)} at {words.time(event.time_s)}: {event.text}",
            event,
        )
        for event in analysis.info.events
        if event.time_s <= range_s[1] and (event.end_s or event.time_s) >= range_s[0]
    ]


def rhythm_flags(analysis: Analysis, range_s: Range, theme: Theme) -> list[Flag]:
    return [
        _rhythm_flag(flag, theme)
        for flag in analysis.rhythm_flags or ()
        if flag.onset_s <= range_s[1] and flag.end_s >= range_s[0]
    ]


def _rhythm_flag(flag: RhythmFlag, theme: Theme) -> Flag:
    text = sentence_case(flag.text)
    if flag.status == Status.REJECTED:
        return Flag(flag.onset_s, flag.end_s, CROSS, theme.faint, "", f"Rejected: {text}", flag)
    return Flag(flag.onset_s, flag.end_s, PENNANT, theme.warning, text, text, flag)


def without_words(flags: list[Flag]) -> list[Flag]:
    return [flag._replace(text="") for flag in flags]
