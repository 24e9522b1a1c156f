"""The Diary menu: the patient's entries, and the clock that they are given by."""

from collections.abc import Callable

from ...review.conditions import Condition
from ...review.review import Review
from ..diary_forms import DiaryForms
from .commands import SEPARATOR, Menu, both_ways, editing


def diary_menu(review: Callable[[], Review], forms: DiaryForms) -> Menu:
    rows = (
        *both_ways(
            "diary",
            "Next diary entry|Previous diary entry",
            ("Y", "Shift+Y"),
            lambda step: review().navigation.step_diary(step),
        ),
        SEPARATOR,
        editing("add_event", "Add an entry…", "Alt+Y Ins", forms.add, short="Add…"),
        editing("paste_diary", "Type or paste a diary…", "Ctrl+V", forms.paste, short="Paste…"),
        editing(
            "change_event",
            "Change the entry…",
            "Ctrl+Shift+Y",
            forms.change,
            Condition.DIARY_EVENT,
            "Change…",
        ),
        editing(
            "delete_event",
            "Delete the entry",
            "Del",
            lambda: review().diary.delete(),
            Condition.DIARY_EVENT,
            "Delete",
        ),
        SEPARATOR,
        editing(
            "set_start", "Set the recording's start…", "Ctrl+Shift+T", forms.set_start, short="Set start…"
        ),
    )
    return Menu("diary", "&Diary", rows)
