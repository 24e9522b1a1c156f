"""The Edit menu: every correction, with its keys and what it needs."""

from ..review.preconditions import Need
from ..review.scope import Reach
from .commands import EDIT, OPEN, SEPARATOR, Command, Menu, both_ways, editing, switch

EPISODE, QUESTION = EDIT | Need.EPISODE, EDIT | Need.QUESTION
NUDGE_MS = 4


def _scope(reach: Reach, key: int) -> Command:
    name = f"scope_{reach.name.lower()}"
    return Command(
        name,
        reach.value,
        str(key),
        lambda w: w.review.scope.choose(reach),
        OPEN,
        lambda w: w.review.scope.reach is reach,
    )


_POINTS = (
    *both_ways(
        "j",
        f"J {NUDGE_MS} ms later|J {NUDGE_MS} ms earlier",
        ("J", "Shift+J"),
        lambda w, step: w.fix.move_point("j", step * NUDGE_MS),
        EDIT,
    ),
    editing("pin_j", "Pin J at this beat", "Ctrl+J", lambda w: w.fix.pin_point("j")),
    editing("reset_j", "Reset J to automatic", "Alt+J", lambda w: w.fix.reset_point("j")),
    SEPARATOR,
    *both_ways(
        "irp",
        f"IRP {NUDGE_MS} ms later|IRP {NUDGE_MS} ms earlier",
        ("I", "Shift+I"),
        lambda w, step: w.fix.move_point("irp", step * NUDGE_MS),
        EDIT,
    ),
    editing("pin_irp", "Pin the IRP at this beat", "Ctrl+Shift+I", lambda w: w.fix.pin_point("irp")),
    editing("reset_irp", "Reset the IRP to automatic", "Alt+I", lambda w: w.fix.reset_point("irp")),
    switch("irp_in_all_leads", "Move the IRP in all leads together", "7", "IRP in all leads"),
)
_EXCLUSIONS = (
    editing("exclude", "Exclude the selection or the beat", "X", lambda w: w.fix.exclude()),
    editing(
        "exclude_in_lead",
        "Exclude it in the active lead only",
        "Alt+X",
        lambda w: w.fix.exclude(in_lead=True),
    ),
    editing("exclude_lead", "Exclude the whole active lead", "Ctrl+X", lambda w: w.fix.exclude_lead()),
    SEPARATOR,
    editing("restore", "Restore the selection or the beat", "Shift+X", lambda w: w.fix.exclude(restore=True)),
    editing(
        "restore_in_lead",
        "Restore it in the active lead only",
        "Alt+Shift+X",
        lambda w: w.fix.exclude(in_lead=True, restore=True),
    ),
    editing(
        "restore_lead",
        "Restore the whole active lead",
        "Ctrl+Shift+X",
        lambda w: w.fix.exclude_lead(restore=True),
    ),
)
_REFERENCE = (
    editing("pin_reference", "Pin the reference to the level here", "P", lambda w: w.fix.pin_reference()),
    editing("move_pin", "Move the nearest pin here", "Alt+P", lambda w: w.fix.pin_reference(move=True)),
    editing("unpin_reference", "Delete the pin", "Shift+P", lambda w: w.fix.unpin_reference()),
    editing(
        "reset_reference",
        "Reset the reference to automatic",
        "Alt+Shift+P",
        lambda w: w.fix.reset_reference(),
    ),
    SEPARATOR,
    editing("add_shift", "Add an axis shift here", "T", lambda w: w.fix.add_shift("axis")),
    editing(
        "add_conduction_shift",
        "Add a conduction shift here",
        "Ctrl+T",
        lambda w: w.fix.add_shift("conduction"),
    ),
    editing("move_shift", "Move the nearest shift here", "Alt+T", lambda w: w.fix.move_shift()),
    editing("delete_shift", "Delete the shift", "Shift+T", lambda w: w.fix.delete_shift()),
    editing("reset_shifts", "Reset the shifts to automatic", "Alt+Shift+T", lambda w: w.fix.reset_shifts()),
)
_EPISODE = (
    editing(
        "reclassify", "Change kind: ischemic or rate-related", "K", lambda w: w.fix.reclassify(), EPISODE
    ),
    editing("comment", "Comment…", "M", lambda w: w.forms.comment(), EPISODE),
    editing("onset_here", "Move the onset here", ",", lambda w: w.fix.move_edge_to_cursor(is_onset=True)),
    editing("end_here", "Move the end here", ".", lambda w: w.fix.move_edge_to_cursor(is_onset=False)),
    editing(
        "add_episode",
        "Add the selection as an episode",
        "A",
        lambda w: w.fix.add_episode(),
        EDIT | Need.SELECTION,
    ),
    editing(
        "reset_episode",
        "Reset the episode to automatic",
        "Backspace",
        lambda w: w.fix.reset_episode(),
        EPISODE,
    ),
)
EDIT_MENU = (
    editing("undo", "Undo", "Ctrl+Z", lambda w: w.review.write(w.review.study.undo), EDIT | Need.UNDO),
    editing(
        "redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", lambda w: w.review.write(w.review.study.redo), EDIT | Need.REDO
    ),
    SEPARATOR,
    editing("confirm", "Confirm", "C", lambda w: w.fix.answer(confirm=True), QUESTION),
    editing("reject", "Reject", "R", lambda w: w.fix.answer(confirm=False), QUESTION),
    Menu("episode", "Episode", _EPISODE),
    SEPARATOR,
    Menu("points", "J and IRP", _POINTS),
    Menu("scope", "Scope of J and IRP", [_scope(reach, key) for key, reach in enumerate(Reach, 1)]),
    Menu("exclusions", "Exclude or restore", _EXCLUSIONS),
    Menu("reference", "Reference and shifts", _REFERENCE),
    SEPARATOR,
    Command("start_selection", "Start a selection here", "S [", lambda w: w.review.start_selection()),
    Command(
        "end_selection",
        "End the selection here",
        "Shift+S ]",
        lambda w: w.view.end_selection(),
        Need.ANCHOR,
    ),
    Command("dismiss", "Clear the selection or the calipers", "Esc", lambda w: w.review.dismiss()),
)
