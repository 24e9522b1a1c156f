"""Every action of the window: its menu, its keys, what it does and what it needs."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.registry import METHOD_NAMES

from .actions import SEPARATOR, Command, Menu
from .review.needs import Need
from .review.overlay import EXPERTS
from .review.picks import most_deviated_leads
from .review.preferences import GAINS_MM_PER_MV, SPEEDS_MM_PER_S
from .review.scope import Reach
from .review.wording import protocol_text

if TYPE_CHECKING:
    from .window import Window

ANY, OPEN, EDIT = Need.NOTHING, Need.REVIEW, Need.UNLOCKED
EPISODE, QUESTION = EDIT | Need.EPISODE, EDIT | Need.QUESTION
NUDGE_MS = 4
_Run = Callable[["Window"], Any]


def _switch(option: str, text: str, keys: str, short: str = "") -> Command:
    def is_on(w: "Window") -> bool:
        return bool(getattr(w.preferences.options, option))

    return Command(
        option, text, keys, lambda w: w.preferences.set(**{option: not is_on(w)}), ANY, is_on, short
    )


def _both_ways(
    name: str, texts: str, keys: tuple[str, str], run: Callable[["Window", int], Any], needs: Need = OPEN
) -> list[Command]:
    """Return a command that goes forward and one that goes back. `texts` has a bar between theirs."""
    ways = zip(("forward", "back"), texts.split("|"), keys, (1, -1), strict=True)
    return [
        Command(f"{name}_{way}", text, key, partial(_stepped, run, step), needs, repeats=True)
        for way, text, key, step in ways
    ]


def _stepped(run: Callable[["Window", int], Any], step: int, w: "Window") -> None:
    run(w, step)


def _edit(name: str, text: str, keys: str, run: _Run, needs: Need = EDIT, short: str = "") -> Command:
    return Command(name, text, keys, run, needs, short=short)


def _recent(w: "Window") -> list[Command | None]:
    files = w.preferences.recent_files
    entries = [
        Command("", str(path), "", partial(lambda path, w: w.workspace.open(path), path), ANY)
        for path in files
    ]
    clear = Command("", "Clear the list", "", lambda w: w.preferences.clear_recent(), ANY)
    return [*entries, SEPARATOR, clear]


def _panes(do: Callable[["Window", str], None], w: "Window") -> list[Command]:
    return [Command("", name, "", partial(lambda name, w: do(w, name), name)) for name in w.page.pictures()]


def _lead(lead: int, name: str) -> Command:
    return Command(
        "",
        name,
        "",
        lambda w: w.view.show_leads(tuple({lead} ^ {*w.view.leads})),
        OPEN,
        lambda w: lead in w.view.leads,
    )


def _leads(w: "Window") -> list[Command]:
    return [_lead(lead, name) for lead, name in enumerate(w.review.info.lead_names)]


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


def _setting(field: str, value: str, text: str, keys: str) -> Command:
    def is_on(w: "Window") -> bool:
        return bool(getattr(w.review.settings, field) == value)

    return Command(f"{field}_{value}", text, keys, lambda w: w.review.choose(**{field: value}), EDIT, is_on)


def _overlay(name: str, text: str, keys: str) -> Command:
    def is_on(w: "Window") -> bool:
        return w.review.overlay is not None and w.review.overlay.name == name

    return Command(
        f"overlay_{name.lower()}",
        text,
        keys,
        lambda w: w.review.compare(None if is_on(w) else name),
        OPEN,
        is_on,
    )


_FILE = (
    Command("open", "Open…", "Ctrl+O", lambda w: w.opening.choose_file(), ANY),
    Command("open_folder", "Open a folder…", "Ctrl+Shift+O", lambda w: w.opening.choose_folder(), ANY),
    Menu("recent", "Open recent", _recent),
    Command("demo", "Open the demo", "Ctrl+D", lambda w: w.workspace.open_demo(), ANY),
    Command("close", "Close the recording", "Ctrl+W", lambda w: w.workspace.close()),
    Command(
        "close_folder",
        "Close the folder",
        "Ctrl+Shift+W",
        lambda w: w.workspace.worklist.show(None, []),
        Need.WORKLIST,
    ),
    SEPARATOR,
    _edit("patient", "Patient details…", "Ctrl+I", lambda w: w.forms.patient()),
    Command(
        "sign_off",
        "Conclusion and sign-off…",
        "Ctrl+Return",
        lambda w: w.forms.sign_off(),
        EDIT,
        short="Sign off…",
    ),
    Command(
        "reopen",
        "Reopen the review",
        "Ctrl+Shift+Return",
        lambda w: w.review.reopen(),
        Need.SIGNED_OFF,
        short="Reopen",
    ),
    SEPARATOR,
    Command(
        "report", "Report: preview, save or print…", "Ctrl+P", lambda w: w.exporting.report(), short="Report…"
    ),
    _edit(
        "add_strip",
        "Add this strip to the report…",
        "Ctrl+B",
        lambda w: w.forms.add_strip(),
        short="Add to report…",
    ),
    _edit(
        "remove_strip",
        "Take this strip out of the report",
        "Ctrl+Shift+B",
        lambda w: w.fix.remove_strip(),
        EDIT | Need.REPORT_STRIP,
    ),
    SEPARATOR,
    Command("export", "Export CSV, JSON and annotations…", "Ctrl+E", lambda w: w.exporting.tables()),
    Command(
        "save_picture", "Save the window as PNG or SVG…", "Ctrl+Shift+S", lambda w: w.exporting.save_picture()
    ),
    Menu(
        "save_pane",
        "Save a pane as PNG or SVG",
        partial(_panes, lambda w, name: w.exporting.save_picture(name)),
        OPEN,
    ),
    Command("copy_picture", "Copy the window", "Ctrl+Shift+C", lambda w: w.exporting.copy_picture()),
    Menu("copy_pane", "Copy a pane", partial(_panes, lambda w, name: w.exporting.copy_picture(name)), OPEN),
    _switch("anonymous", "Leave out patient identifiers", "Ctrl+Shift+H"),
    SEPARATOR,
    Command("quit", "Quit", "Ctrl+Q", lambda w: w.close(), ANY),
)

_POINTS = (
    *_both_ways(
        "j",
        f"J {NUDGE_MS} ms later|J {NUDGE_MS} ms earlier",
        ("J", "Shift+J"),
        lambda w, step: w.fix.move_point("j", step * NUDGE_MS),
        EDIT,
    ),
    _edit("pin_j", "Pin J at this beat", "Ctrl+J", lambda w: w.fix.pin_point("j")),
    _edit("reset_j", "Reset J to automatic", "Alt+J", lambda w: w.fix.reset_point("j")),
    SEPARATOR,
    *_both_ways(
        "irp",
        f"IRP {NUDGE_MS} ms later|IRP {NUDGE_MS} ms earlier",
        ("I", "Shift+I"),
        lambda w, step: w.fix.move_point("irp", step * NUDGE_MS),
        EDIT,
    ),
    _edit("pin_irp", "Pin the IRP at this beat", "Ctrl+Shift+I", lambda w: w.fix.pin_point("irp")),
    _edit("reset_irp", "Reset the IRP to automatic", "Alt+I", lambda w: w.fix.reset_point("irp")),
    _switch("irp_in_all_leads", "Move the IRP in all leads together", "7", "IRP in all leads"),
)
_EXCLUSIONS = (
    _edit("exclude", "Exclude the selection or the beat", "X", lambda w: w.fix.exclude()),
    _edit(
        "exclude_in_lead",
        "Exclude it in the active lead only",
        "Alt+X",
        lambda w: w.fix.exclude(in_lead=True),
    ),
    _edit("exclude_lead", "Exclude the whole active lead", "Ctrl+X", lambda w: w.fix.exclude_lead()),
    SEPARATOR,
    _edit("restore", "Restore the selection or the beat", "Shift+X", lambda w: w.fix.exclude(restore=True)),
    _edit(
        "restore_in_lead",
        "Restore it in the active lead only",
        "Alt+Shift+X",
        lambda w: w.fix.exclude(in_lead=True, restore=True),
    ),
    _edit(
        "restore_lead",
        "Restore the whole active lead",
        "Ctrl+Shift+X",
        lambda w: w.fix.exclude_lead(restore=True),
    ),
)
_REFERENCE = (
    _edit("pin_reference", "Pin the reference to the level here", "P", lambda w: w.fix.pin_reference()),
    _edit("move_pin", "Move the nearest pin here", "Alt+P", lambda w: w.fix.pin_reference(move=True)),
    _edit("unpin_reference", "Delete the pin", "Shift+P", lambda w: w.fix.unpin_reference()),
    _edit(
        "reset_reference",
        "Reset the reference to automatic",
        "Alt+Shift+P",
        lambda w: w.fix.reset_reference(),
    ),
    SEPARATOR,
    _edit("add_shift", "Add an axis shift here", "T", lambda w: w.fix.add_shift("axis")),
    _edit(
        "add_conduction_shift",
        "Add a conduction shift here",
        "Ctrl+T",
        lambda w: w.fix.add_shift("conduction"),
    ),
    _edit("move_shift", "Move the nearest shift here", "Alt+T", lambda w: w.fix.move_shift()),
    _edit("delete_shift", "Delete the shift", "Shift+T", lambda w: w.fix.delete_shift()),
    _edit("reset_shifts", "Reset the shifts to automatic", "Alt+Shift+T", lambda w: w.fix.reset_shifts()),
)
_EPISODE = (
    _edit("reclassify", "Change kind: ischemic or rate-related", "K", lambda w: w.fix.reclassify(), EPISODE),
    _edit("comment", "Comment…", "M", lambda w: w.forms.comment(), EPISODE),
    _edit("onset_here", "Move the onset here", ",", lambda w: w.fix.move_edge_to_cursor(is_onset=True)),
    _edit("end_here", "Move the end here", ".", lambda w: w.fix.move_edge_to_cursor(is_onset=False)),
    _edit(
        "add_episode",
        "Add the selection as an episode",
        "A",
        lambda w: w.fix.add_episode(),
        EDIT | Need.SELECTION,
    ),
    _edit(
        "reset_episode",
        "Reset the episode to automatic",
        "Backspace",
        lambda w: w.fix.reset_episode(),
        EPISODE,
    ),
)
_EDIT = (
    _edit("undo", "Undo", "Ctrl+Z", lambda w: w.review.write(w.review.study.undo), EDIT | Need.UNDO),
    _edit(
        "redo", "Redo", "Ctrl+Shift+Z Ctrl+Y", lambda w: w.review.write(w.review.study.redo), EDIT | Need.REDO
    ),
    SEPARATOR,
    _edit("confirm", "Confirm", "C", lambda w: w.fix.answer(confirm=True), QUESTION),
    _edit("reject", "Reject", "R", lambda w: w.fix.answer(confirm=False), QUESTION),
    Menu("episode", "Episode", _EPISODE),
    SEPARATOR,
    Menu("points", "J and IRP", _POINTS),
    Menu("scope", "Scope of J and IRP", [_scope(reach, key) for key, reach in enumerate(Reach, 1)]),
    Menu("exclusions", "Exclude or restore", _EXCLUSIONS),
    Menu("reference", "Reference and shifts", _REFERENCE),
    SEPARATOR,
    Command("start_selection", "Start a selection here", "S [", lambda w: w.view.start_selection()),
    Command(
        "end_selection",
        "End the selection here",
        "Shift+S ]",
        lambda w: w.view.select(w.view.selection),
        Need.ANCHOR,
    ),
    Command("dismiss", "Clear the selection or the calipers", "Esc", lambda w: w.review.dismiss()),
)

_VIEW = (
    *_both_ways("zoom", "Zoom in|Zoom out", ("+ =", "-"), lambda w, step: w.view.zoom(0.5**step)),
    Command("zoom_to_subject", "Zoom to the selection or the episode", "Z", lambda w: w.go.zoom_to_subject()),
    Command("zoom_all", "Show the whole recording", "0", lambda w: w.view.set_range(0, w.view.duration_s)),
    *_both_ways(
        "pan", "Pan later|Pan earlier", ("Shift+Right", "Shift+Left"), lambda w, step: w.view.pan(step / 4)
    ),
    SEPARATOR,
    Menu("leads", "Leads", _leads, OPEN),
    Command(
        "all_leads",
        "Show all leads",
        "Ctrl+L",
        lambda w: w.view.show_leads(tuple(range(len(w.review.info.lead_names)))),
    ),
    Command(
        "main_leads",
        "Show the three most deviated",
        "Ctrl+Shift+L",
        lambda w: w.view.show_leads(most_deviated_leads(w.review.analysis)),
    ),
    SEPARATOR,
    _switch("single_beats", "Single beats behind the average", "B", "Single beats"),
    _switch("slope_pane", "ST slope", "F6"),
    _switch("beat_map", "Beat map", "F7"),
    Command("next_list", "Next list: episodes, to check, edits", "F8", lambda w: w.page.show_next_list()),
    SEPARATOR,
    Menu(
        "strip",
        "ECG strip",
        (
            *_both_ways(
                "gain",
                "More gain|Less gain",
                ("G", "Shift+G"),
                lambda w, step: w.preferences.step("gain_mm_per_mv", GAINS_MM_PER_MV, step),
            ),
            *_both_ways(
                "speed",
                "Faster paper|Slower paper",
                ("F", "Shift+F"),
                lambda w, step: w.preferences.step("speed_mm_per_s", SPEEDS_MM_PER_S, step),
            ),
            _switch("calipers", "Calipers", "D"),
            _switch("as_recorded", "As recorded, with its baseline wander", "W", "As recorded"),
        ),
    ),
    _switch("in_mm", "Levels in mm instead of µV", "U"),
    _switch("dark", "Dark theme", "F9"),
    Command("reset_layout", "Reset the layout", "Ctrl+0", lambda w: w.page.reset_layout()),
)

_GO = (
    *_both_ways(
        "check",
        "Next place to check|Previous place to check",
        ("N", "Shift+N"),
        lambda w, step: w.go.step_check(step),
    ),
    *_both_ways(
        "episode",
        "Next episode|Previous episode",
        ("Down E", "Up Shift+E"),
        lambda w, step: w.go.step_episode(step),
    ),
    *_both_ways(
        "shift", "Next shift|Previous shift", ("H", "Shift+H"), lambda w, step: w.go.step_shift(step)
    ),
    *_both_ways("lead", "Next lead|Previous lead", ("L", "Shift+L"), lambda w, step: w.go.step_lead(step)),
    SEPARATOR,
    *_both_ways("beat", "Next beat|Previous beat", ("Right", "Left"), lambda w, step: w.go.step_beat(step)),
    *_both_ways(
        "page",
        "Next page of ECG|Previous page of ECG",
        ("PgDown", "PgUp"),
        lambda w, step: w.go.step_page(step),
    ),
    *_both_ways(
        "minute",
        "A minute later|A minute earlier",
        ("Ctrl+Right", "Ctrl+Left"),
        lambda w, step: w.go.step_time(60 * step),
    ),
    *_both_ways(
        "end",
        "End of the recording|Start of the recording",
        ("End", "Home"),
        lambda w, step: w.review.go_to(max(step, 0) * w.view.duration_s),
    ),
    Command("go_to", "Go to a time…", "Ctrl+G", lambda w: w.forms.go_to_time()),
    Command(
        "play",
        "Play through the beats",
        "Space",
        lambda w: w.go.toggle_play(),
        OPEN,
        lambda w: w.go.is_playing,
        "Play",
    ),
    SEPARATOR,
    *_both_ways(
        "recording",
        "Next recording in the folder|Previous recording in the folder",
        ("Ctrl+Down", "Ctrl+Up"),
        lambda w, step: w.workspace.step_recording(step),
        Need.WORKLIST,
    ),
)

_ANALYSIS = (
    Menu(
        "method",
        "Method",
        [_setting("method", name, name, f"Ctrl+{key}") for key, name in enumerate(METHOD_NAMES, 1)],
    ),
    Menu(
        "protocol",
        "Protocol",
        [
            _setting("protocol", name, protocol_text(name), f"Ctrl+{key}")
            for key, name in enumerate(PROTOCOLS, 7)
        ],
    ),
    _edit("settings", "Settings…", "Ctrl+,", lambda w: w.forms.settings()),
    _edit(
        "analyse_again",
        "Analyse again, keeping the edits",
        "F5",
        lambda w: w.review.run(w.review.study.analyse_again),
    ),
    _edit("import_again", "Choose leads, unit and rate…", "Shift+F5", lambda w: w.opening.import_again()),
    Command(
        "cancel",
        "Cancel the analysis",
        "Ctrl+.",
        lambda w: w.workspace.cancel(),
        Need.LONG_TASK,
        short="Cancel",
    ),
    SEPARATOR,
    Menu(
        "compare",
        "Compare with",
        [
            _overlay(EXPERTS, "The experts' episodes", "Alt+0"),
            SEPARATOR,
            *(_overlay(name, name, f"Alt+{key}") for key, name in enumerate(METHOD_NAMES, 1)),
        ],
    ),
    Command("histogram", "Histogram and moments…", "F4", lambda w: w.forms.histogram()),
    Command("warnings", "Warnings…", "F2", lambda w: w.forms.warnings()),
)

_HELP = (
    Command("shortcuts", "Shortcuts", "F1 ?", lambda w: w.forms.shortcuts(MENUS), ANY),
    Command("about", "About Isoline", "Shift+F1", lambda w: w.forms.about(), ANY),
)

MENUS: tuple[Menu, ...] = (
    Menu("file", "&File", _FILE),
    Menu("edit", "&Edit", _EDIT),
    Menu("view", "&View", _VIEW),
    Menu("go", "&Go", _GO),
    Menu("analysis", "&Analysis", _ANALYSIS),
    Menu("help", "&Help", _HELP),
)
