"""The manual's first case, followed key by key."""

import re

from isoline.demo import demo_recording
from isoline.dialogs.manual import ManualDialog, manual_folder
from tests.support.window import copied

# The keys that the page asks for after each finding that it names.
KEYS = (
    ["C"],
    ["Shift+V", "Esc", "C"],
    ["C"],
    [*["J"] * 3, *["Ctrl+Z"] * 3, "C", "9", "Ctrl+A", "C"],
    ["C", "C"],
)


def test_the_window_does_what_the_first_case_says(user, tmp_path):
    page = (manual_folder() / "first-case.md").read_text(encoding="utf-8")
    user.open(copied(demo_recording(), tmp_path))
    assert re.fullmatch("5 likely ischemic episodes.* 1 rate-related", user.page.header.findings.text())
    findings = re.findall(r"^\*\*(.+?)\*\*, at (\d\d:\d\d)", page, re.MULTILINE)
    for (name, clock), keys in zip(findings, KEYS, strict=True):
        table = user.page.lists.queue
        onset, finding = (table.currentIndex().siblingAtColumn(column).data() for column in (1, 2))
        assert (onset[:5], finding.removeprefix("◆ ")) == (clock, name)
        assert user.page.trends.isVisible()
        user.press(*keys)
    assert f"*{user.page.header.progress.text()}*" in page


def test_the_manual_begins_with_the_pages_for_the_clinician(user):
    user.press("Shift+F1")
    contents = user.window.findChild(ManualDialog).contents
    titles = [contents.item(row).text() for row in range(6)]
    assert (*titles[:2], titles[-1]) == ("Reviewing a recording", "A first case", "Glossary")
