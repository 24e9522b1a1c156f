"""The Edit menu: verdicts and corrections."""

from collections.abc import Callable
from functools import partial

from stcore.edits.wording import POINT_NAMES
from stcore.results import ShapeKind
from stcore.results.edit_values import LabelName, PointName

from ...review.conditions import Condition
from ...review.corrections import Corrections
from ...review.preferences import Preferences
from ...review.review import Review
from ...review.scope import Reach
from ..edit_forms import EditForms
from .commands import SEPARATOR, UNLOCKED, Command, Handler, Menu, Row, both_ways, editing, switch

NUDGE_MS = 4
_SCOPE_KEYS = dict(zip(Reach, "1234568", strict=True))
# Alt+S and Alt+V open menus.
_LABELS: tuple[tuple[LabelName, str, str], ...] = (
    ("N", "normal", "Alt+N"),
    ("S", "supraventricular", "Alt+U"),
    ("V", "ventricular", "Alt+W"),
    ("/", "paced", "Alt+M"),
    ("Q", "unclassified", "Alt+K"),
)
_SHAPE_KEYS = {
    ShapeKind.CONDUCTED: "Ctrl+Shift+N",
    ShapeKind.VENTRICULAR: "Ctrl+Shift+E",
    ShapeKind.PACED: "Ctrl+Shift+P",
    ShapeKind.ARTEFACT: "Ctrl+Shift+A",
}


def edit_menu(
    review: Callable[[], Review],
    preferences: Preferences,
    forms: EditForms,
    comment: Handler,
    dismiss: Handler,
) -> Menu:
    def corrections() -> Corrections:
        return review().corrections

    def answer(*, is_real: bool) -> None:
        review().queue.answer(is_real=is_real)

    rows = (
        editing("undo", "Undo", "Ctrl+Z", lambda: review().queue.undo(), Condition.UNDO),
        editing("redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", lambda: review().model.redo(), Condition.REDO),
        SEPARATOR,
        editing("confirm", "Confirm: this is real", "C", lambda: answer(is_real=True), Condition.QUESTION),
        editing("reject", "Reject: this is not", "R", lambda: answer(is_real=False), Condition.QUESTION),
        Command("pass", "Pass to the next finding", "N", lambda: review().queue.pass_on()),
        Menu("episode", "Episode", _episode(review, comment)),
        SEPARATOR,
        Menu("beat", "This beat", _beat(corrections)),
        Menu("shape", "Shape of this beat", _shape(forms)),
        Menu("points", "J and IRP", _points(review, preferences)),
        Menu("scope", "Scope of J and IRP", [_scope(review, reach) for reach in Reach]),
        Menu("exclusions", "Exclude or restore", _exclusions(corrections)),
        Menu("reference", "Reference and shifts", _reference(corrections, forms)),
        SEPARATOR,
        Command(
            "start_selection", "Start a selection here", "S [", lambda: review().cursor.start_selection()
        ),
        Command(
            "end_selection",
            "End the selection here",
            "Shift+S ]",
            lambda: review().view.end_selection(),
            Condition.ANCHOR,
        ),
        Command("dismiss", "Clear the selection, or go back to the trends", "Esc", dismiss),
    )
    return Menu("edit", "&Edit", rows)


def _episode(review: Callable[[], Review], comment: Handler) -> list[Row]:
    def judge_lead(*, confirm: bool) -> Handler:
        return lambda: review().verdicts.answer_in_lead(confirm=confirm)

    def move_edge(*, is_onset: bool) -> Handler:
        return lambda: review().corrections.move_edge_to_cursor(is_onset=is_onset)

    def reclassify() -> None:
        review().verdicts.reclassify()

    here = Condition.EPISODE
    return [
        editing("confirm_lead", "Confirm in the active lead only", "Alt+C", judge_lead(confirm=True), here),
        editing("reject_lead", "Reject in the active lead only", "Alt+R", judge_lead(confirm=False), here),
        editing("reclassify", "Change kind: ischemic or rate-related", "K", reclassify, here),
        editing("comment", "Comment…", "M", comment, here),
        editing("onset_here", "Move the onset here", ",", move_edge(is_onset=True)),
        editing("end_here", "Move the end here", ".", move_edge(is_onset=False)),
        editing(
            "add_episode",
            "Add the selection as an episode",
            "A",
            lambda: review().corrections.add_episode(),
            Condition.SELECTION,
        ),
        editing(
            "reset_episode",
            "Reset the episode or the shift to automatic",
            "Backspace",
            lambda: review().verdicts.reset(),
            Condition.FINDING,
        ),
    ]


def _scope(review: Callable[[], Review], reach: Reach) -> Command:
    return Command(
        f"scope_{reach.name.lower()}",
        reach.value,
        _SCOPE_KEYS[reach],
        lambda: review().scope.choose(reach),
        is_on=lambda: review().scope.reach is reach,
    )


def _beat(corrections: Callable[[], Corrections]) -> list[Row]:
    def label(code: LabelName, name: str, keys: str) -> Command:
        text = f"Label the beat or the selection {code}: {name}"
        return editing(f"label_{name}", text, keys, lambda: corrections().label_beats(code))

    return [
        *(label(*each) for each in _LABELS),
        SEPARATOR,
        editing("add_beat", "Add a beat here", "Alt+B", lambda: corrections().add_beat()),
        editing("delete_beat", "Delete the beat", "Alt+Shift+B", lambda: corrections().delete_beat()),
    ]


def _shape(forms: EditForms) -> list[Row]:
    def mark(kind: ShapeKind, keys: str) -> Command:
        return editing(
            f"mark_{kind}",
            f"Mark the shape as {kind}…",
            keys,
            partial(forms.mark_shape, kind),
            Condition.SHAPE,
            kind.capitalize(),
        )

    return [
        *(mark(kind, keys) for kind, keys in _SHAPE_KEYS.items()),
        editing(
            "merge_shape",
            "Merge the shape into another…",
            "Ctrl+Shift+M",
            forms.merge_shape,
            Condition.SHAPE,
            "Merge…",
        ),
    ]


def _points(review: Callable[[], Review], preferences: Preferences) -> list[Row]:
    def corrections() -> Corrections:
        return review().corrections

    def nudge(point: PointName, step: int) -> None:
        corrections().nudge_point(point, step * NUDGE_MS, review().close_up.beat)

    def rows(point: PointName, key: str, pin_keys: str) -> list[Row]:
        name = POINT_NAMES[point]
        texts = f"{name} {NUDGE_MS} ms later|{name} {NUDGE_MS} ms earlier"
        pin, reset = lambda: corrections().pin_point(point), lambda: corrections().reset_point(point)
        return [
            *both_ways(point, texts, (key, f"Shift+{key}"), partial(nudge, point), UNLOCKED),
            editing(f"pin_{point}", f"Pin {name} at this beat", pin_keys, pin),
            editing(f"reset_{point}", f"Reset {name} to automatic", f"Alt+{key}", reset),
        ]

    return [
        *rows("j", "J", "Ctrl+J"),
        SEPARATOR,
        *rows("irp", "I", "Ctrl+Shift+I"),
        switch(
            preferences, "irp_in_all_leads", "Move the IRP in all leads together", "7", "IRP in all leads"
        ),
    ]


def _exclusions(corrections: Callable[[], Corrections]) -> list[Row]:
    def rows(verb: str, shift: str, *, restore: bool) -> list[Row]:
        def run(*, in_lead: bool = False) -> None:
            corrections().exclude(in_lead=in_lead, restore=restore)

        def run_on_lead() -> None:
            corrections().exclude_lead(restore=restore)

        name, in_lead = verb.lower(), partial(run, in_lead=True)
        return [
            editing(name, f"{verb} the selection or the beat", f"{shift}X", run),
            editing(f"{name}_in_lead", f"{verb} it in the active lead only", f"Alt+{shift}X", in_lead),
            editing(f"{name}_lead", f"{verb} the whole active lead", f"Ctrl+{shift}X", run_on_lead),
        ]

    return [*rows("Exclude", "", restore=False), SEPARATOR, *rows("Restore", "Shift+", restore=True)]


def _reference(corrections: Callable[[], Corrections], forms: EditForms) -> list[Row]:
    return [
        editing("reference_beat", "Use this beat as the reference…", "Ctrl+U", forms.reference_beat),
        editing("pin_reference", "Pin the reference level here", "P", lambda: corrections().pin_reference()),
        editing(
            "move_pin", "Move the nearest pin here", "Alt+P", lambda: corrections().pin_reference(move=True)
        ),
        editing("unpin_reference", "Delete the pin", "Shift+P", lambda: corrections().unpin_reference()),
        editing(
            "reset_reference",
            "Reset the reference to automatic",
            "Alt+Shift+P",
            lambda: corrections().reset_reference(),
        ),
        SEPARATOR,
        editing("add_shift", "Add an axis shift here", "T", lambda: corrections().add_shift("axis")),
        editing(
            "add_conduction_shift",
            "Add a conduction shift here",
            "Ctrl+T",
            lambda: corrections().add_shift("conduction"),
        ),
        editing("move_shift", "Move the nearest shift here", "Alt+T", lambda: corrections().move_shift()),
        editing("delete_shift", "Delete the shift", "Shift+T", lambda: corrections().delete_shift()),
        editing(
            "reset_shifts",
            "Reset the shifts to automatic",
            "Alt+Shift+T",
            lambda: corrections().reset_shifts(),
        ),
    ]
