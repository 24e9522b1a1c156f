"""The table of actions."""

import subprocess
import sys
from collections import Counter

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLabel

from isoline.window.menus.commands import commands_of

OPTIONS = {"anonymous", "irp_in_all_leads", "single_beats", "worklist", "slope_pane", "beat_map", "calipers"}
OPTIONS |= {"as_recorded", "in_mm", "dark", "rate_plot"}
ALWAYS = OPTIONS | {
    "open",
    "open_folder",
    "demo",
    "quit",
    "manual",
    "shortcuts",
    "about",
    "clinic",
    "reviewer",
}


def commands(user):
    return [command for menu in user.window.menu_bar.menus for command in commands_of(menu)]


def enabled(user):
    return {command.name for command in commands(user) if user.window.commands[command.name].isEnabled()}


def test_every_action_has_a_name_and_a_shortcut_of_its_own(user):
    shortcuts = [QKeySequence(keys).toString() for command in commands(user) for keys in command.keys.split()]
    assert all(command.keys for command in commands(user))
    assert all(shortcuts)
    assert (
        max(Counter(shortcuts).values())
        == max(Counter(command.name for command in commands(user)).values())
        == 1
    )


def test_what_is_enabled(user, holter):
    assert enabled(user) == ALWAYS
    user.open(holter)
    on_episode = enabled(user)
    assert {command.name for command in commands(user)} - on_episode == {
        *("undo", "redo", "reopen", "cancel", "remove_strip", "add_episode", "end_selection"),
        *("close_folder", "recording_forward", "recording_back", "search"),
        *("change_event", "delete_event", "revisions"),
    }
    user.press("Home")
    assert on_episode - enabled(user) == {
        *("confirm", "reject", "confirm_lead", "reject_lead"),
        *("reclassify", "comment", "reset_episode"),
    }
    user.press("E", "T", "S", "Right", "Ctrl+B", "Return")
    assert enabled(user) - on_episode == {"undo", "remove_strip", "add_episode", "end_selection"}
    user.press("Esc", "Ctrl+Z", "Ctrl+Z")
    assert enabled(user) - on_episode == {"redo"}
    user.sign()
    assert enabled(user) - on_episode == {"reopen", "revisions"}
    assert not enabled(user) & {
        "j_forward",
        "exclude",
        "confirm",
        "redo",
        "settings",
        "method_jager",
        "patient",
    }
    assert {"report", "export", "beat_forward", "histogram"} <= enabled(user)
    user.press("Ctrl+W")
    assert enabled(user) == ALWAYS


def test_the_keys_of_a_review_come_first_and_are_the_menus_own(user):
    user.press("F1")
    first = user.dialog.tabs.currentWidget()
    keys = [each.text() for each in first.findChildren(QLabel) if each.property("role") == "key"]
    assert len(keys) == 12
    assert first.sizeHint().height() <= first.height()
    assert user.dialog.height() < 600
    assert set(", ".join(keys).split(", ")) <= {key for each in commands(user) for key in each.keys.split()}
    user.click_tab(user.dialog.tabs, "All")
    assert all(command.text.rstrip("…") in user.texts() for command in commands(user))


def test_the_window_starts_without_the_heavy_libraries():
    heavy = {"numba", "scipy", "wfdb", "pandas", "edfio"}
    code = f"import sys, isoline.window.launch; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
