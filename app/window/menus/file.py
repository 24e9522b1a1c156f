"""The File menu: opening, the patient, signing, and all that leaves the window."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from ...review.conditions import Condition
from ...review.workspace import Workspace
from ..exporting import Exporting
from ..forms import Forms
from ..open_flow import OpenFlow
from .commands import ALWAYS, OPEN, SEPARATOR, Command, Handler, Menu, Row, editing, switch


def file_menu(
    workspace: Workspace, open_flow: OpenFlow, forms: Forms, exporting: Exporting, quit_program: Handler
) -> Menu:
    rows = (
        *_opening(workspace, open_flow),
        SEPARATOR,
        *_signing(workspace, forms, exporting),
        SEPARATOR,
        *_exporting(workspace, forms, exporting),
        SEPARATOR,
        Command("quit", "Quit", "Ctrl+Q", quit_program, ALWAYS),
    )
    return Menu("file", "&File", rows)


def _opening(workspace: Workspace, open_flow: OpenFlow) -> list[Row]:
    preferences = workspace.preferences

    def recent() -> list[Row]:
        paths = preferences.recent_files
        files = [Command("", str(path), "", partial(workspace.open, path), ALWAYS) for path in paths]
        return [*files, SEPARATOR, Command("", "Clear the list", "", preferences.clear_recent, ALWAYS)]

    return [
        Command("open", "Open…", "Ctrl+O", open_flow.choose_file, ALWAYS),
        Command("open_folder", "Open a folder…", "Ctrl+Shift+O", open_flow.choose_folder, ALWAYS),
        Menu("recent", "Open recent", recent),
        Command("demo", "Open the demo", "Ctrl+D", workspace.open_demo, ALWAYS),
        Command(
            "search", "Search the folder", "Ctrl+F", workspace.worklist.search_wanted.emit, Condition.WORKLIST
        ),
        Command("close", "Close the recording", "Ctrl+W", workspace.close),
        Command(
            "close_folder", "Close the folder", "Ctrl+Shift+W", workspace.worklist.close, Condition.WORKLIST
        ),
    ]


def _signing(workspace: Workspace, forms: Forms, exporting: Exporting) -> list[Row]:
    def mark(name: Literal["is_ready", "is_urgent"], text: str, keys: str) -> Command:
        def toggle() -> None:
            model = workspace.open_review().model
            model.write(partial(model.study.toggle, name))

        def is_on() -> bool:
            return getattr(workspace.open_review().model.reviewed, name)

        return Command(name.removeprefix("is_"), text, keys, toggle, Condition.UNLOCKED, is_on)

    return [
        editing("patient", "Patient details…", "Ctrl+I", forms.patient),
        Command("reviewer", "Who is reviewing…", "Ctrl+Shift+V", forms.reviewer, ALWAYS),
        mark("is_ready", "Ready to sign", "Ctrl+R"),
        mark("is_urgent", "Urgent", "Ctrl+Shift+U"),
        editing(
            "sign_off",
            "Conclusion and sign-off…",
            "Ctrl+Return Ctrl+Enter",
            forms.sign_off,
            short="Sign off…",
        ),
        Command(
            "reopen",
            "Reopen the review…",
            "Ctrl+Shift+Return",
            forms.reopen,
            Condition.SIGNED_OFF,
            short="Reopen…",
        ),
        Command("revisions", "Signed revisions…", "Ctrl+Shift+R", exporting.revisions, Condition.REVISION),
    ]


def _exporting(workspace: Workspace, forms: Forms, exporting: Exporting) -> list[Row]:
    def panes(run: Callable[[str], None]) -> list[Row]:
        return [Command("", name, "", partial(run, name)) for name in exporting.pane_names()]

    return [
        Command("report", "Report: preview, save or print…", "Ctrl+P", exporting.report, short="Report…"),
        editing(
            "add_strip", "Add this strip to the report…", "Ctrl+B", forms.add_strip, short="Add to report…"
        ),
        editing(
            "remove_strip",
            "Take this strip out of the report",
            "Ctrl+Shift+B",
            lambda: workspace.open_review().corrections.remove_strip(),
            Condition.REPORT_STRIP,
        ),
        SEPARATOR,
        Command("export", "Export CSV, JSON and annotations…", "Ctrl+E", exporting.tables),
        Command("save_picture", "Save the window as PNG or SVG…", "Ctrl+Shift+S", exporting.save_picture),
        Menu("save_pane", "Save a pane as PNG or SVG", partial(panes, exporting.save_picture), OPEN),
        Command("copy_picture", "Copy the window", "Ctrl+Shift+C", exporting.copy_picture),
        Menu("copy_pane", "Copy a pane", partial(panes, exporting.copy_picture), OPEN),
        switch(workspace.preferences, "anonymous", "Leave out patient identifiers", "Ctrl+Shift+H"),
    ]
