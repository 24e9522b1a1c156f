"""Every action of the window: its menu, its keys, what it does and what it needs."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.registry import METHOD_NAMES

from ..presentation.lookup import most_deviated_leads
from ..presentation.wording import protocol_text
from ..review.overlay import EXPERTS
from ..review.preconditions import Need
from ..review.preferences import GAINS_MM_PER_MV, SPEEDS_MM_PER_S
from .commands import ANY, EDIT, OPEN, SEPARATOR, Command, Menu, both_ways, editing, switch
from .edit_menu import EDIT_MENU

if TYPE_CHECKING:
    from .main_window import Window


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
    editing("patient", "Patient details…", "Ctrl+I", lambda w: w.forms.patient()),
    Command(
        "sign_off",
        "Conclusion and sign-off…",
        "Ctrl+Return Ctrl+Enter",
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
    editing(
        "add_strip",
        "Add this strip to the report…",
        "Ctrl+B",
        lambda w: w.forms.add_strip(),
        short="Add to report…",
    ),
    editing(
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
    switch("anonymous", "Leave out patient identifiers", "Ctrl+Shift+H"),
    SEPARATOR,
    Command("quit", "Quit", "Ctrl+Q", lambda w: w.close(), ANY),
)

_VIEW = (
    *both_ways("zoom", "Zoom in|Zoom out", ("+ =", "-"), lambda w, step: w.view.zoom(0.5**step)),
    Command("zoom_to_subject", "Zoom to the selection or the episode", "Z", lambda w: w.go.zoom_to_subject()),
    Command("zoom_all", "Show the whole recording", "0", lambda w: w.view.set_range(0, w.view.duration_s)),
    *both_ways(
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
    switch("single_beats", "Single beats behind the average", "B", "Single beats"),
    switch("worklist", "Worklist beside the review", "F3"),
    switch("slope_pane", "ST slope", "F6"),
    switch("beat_map", "Beat map", "F7"),
    Command("next_list", "Next list: episodes, to check, edits", "F8", lambda w: w.page.show_next_list()),
    SEPARATOR,
    Menu(
        "strip",
        "ECG strip",
        (
            *both_ways(
                "gain",
                "More gain|Less gain",
                ("G", "Shift+G"),
                lambda w, step: w.preferences.step("gain_mm_per_mv", GAINS_MM_PER_MV, step),
            ),
            *both_ways(
                "speed",
                "Faster paper|Slower paper",
                ("F", "Shift+F"),
                lambda w, step: w.preferences.step("speed_mm_per_s", SPEEDS_MM_PER_S, step),
            ),
            switch("calipers", "Calipers", "D"),
            switch("as_recorded", "As recorded, with its baseline wander", "W", "As recorded"),
        ),
    ),
    switch("in_mm", "Levels in mm instead of µV", "U"),
    switch("dark", "Dark theme", "F9"),
    Command("reset_layout", "Reset the layout", "Ctrl+0", lambda w: w.page.reset_layout()),
)

_GO = (
    *both_ways(
        "check",
        "Next place to check|Previous place to check",
        ("N", "Shift+N"),
        lambda w, step: w.go.step_check(step),
    ),
    *both_ways(
        "episode",
        "Next episode|Previous episode",
        ("Down E", "Up Shift+E"),
        lambda w, step: w.go.step_episode(step),
    ),
    *both_ways("shift", "Next shift|Previous shift", ("H", "Shift+H"), lambda w, step: w.go.step_shift(step)),
    *both_ways(
        "report_strip",
        "Next strip for the report|Previous strip for the report",
        ("O", "Shift+O"),
        lambda w, step: w.go.step_report_strip(step),
    ),
    *both_ways("lead", "Next lead|Previous lead", ("L", "Shift+L"), lambda w, step: w.go.step_lead(step)),
    SEPARATOR,
    *both_ways("beat", "Next beat|Previous beat", ("Right", "Left"), lambda w, step: w.go.step_beat(step)),
    *both_ways(
        "page",
        "Next page of ECG|Previous page of ECG",
        ("PgDown", "PgUp"),
        lambda w, step: w.go.step_page(step),
    ),
    *both_ways(
        "minute",
        "A minute later|A minute earlier",
        ("Ctrl+Right", "Ctrl+Left"),
        lambda w, step: w.go.step_time(60 * step),
    ),
    *both_ways(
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
    *both_ways(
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
    editing("settings", "Settings…", "Ctrl+,", lambda w: w.forms.settings()),
    editing(
        "analyse_again",
        "Analyse again, keeping the edits",
        "F5",
        lambda w: w.review.run(w.review.study.analyse_again),
    ),
    editing("import_again", "Choose leads, unit and rate…", "Shift+F5", lambda w: w.opening.import_again()),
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
    Menu("edit", "&Edit", EDIT_MENU),
    Menu("view", "&View", _VIEW),
    Menu("go", "&Go", _GO),
    Menu("analysis", "&Analysis", _ANALYSIS),
    Menu("help", "&Help", _HELP),
)
