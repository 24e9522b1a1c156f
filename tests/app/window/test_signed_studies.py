"""Revisions, reopening, and the results of an older release."""

import shutil
from pathlib import Path

import pytest

import tests.stcore.study
from tests.support.sample_recording import write_sample_recording


def reopen(user, reason):
    user.press("Ctrl+Shift+Return")
    user.type(reason)
    user.press("Return")


def test_reopening_needs_a_reason_and_the_signed_revision_can_still_be_seen(reader):
    reader.sign()
    reader.type("r")
    assert reader.status.startswith("Not changed: the study is signed off")
    burden_s = reader.analysis.summary.burden_s
    reopen(reader, "")
    assert "needs a reason" in reader.dialog.fault.text()
    reader.type("The diary came late")
    reader.press("Return", "R")
    assert "Amending signed revision 1: The diary came late." in reader.page.notice.line.text()
    reader.push("Signed revisions…")
    assert "signed by Test Reader" in reader.dialog.list.currentIndex().data()
    reader.press("Return")
    shown = reader.dialog.reviewed
    assert (shown.sign_off.number, shown.analysis.summary.burden_s) == (1, burden_s)
    assert reader.analysis.summary.burden_s < burden_s


@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_what_was_signed_can_be_printed_without_its_recording(reader, holter, fate):
    reader.sign()
    episodes = reader.analysis.episodes
    reopen(reader, "A second look")
    reader.press("R", "Ctrl+W")
    samples = holter.with_suffix(".dat")
    if fate == "gone":
        holter.unlink()
    samples.write_bytes(bytes(samples.stat().st_size))
    reader.open(holter.with_suffix(".isoline"))
    reader.push("View what was signed")
    assert reader.analysis.episodes == episodes
    assert "missing or has changed" in reader.page.notice.line.text()
    reader.press("Down", "V", "Shift+V", "F10", "Esc", "Ctrl+P")
    assert reader.dialog.windowTitle() == "Report"


def test_older_results_are_updated_only_after_asking_and_can_be_had_back(user, tmp_path):
    write_sample_recording(tmp_path)
    sample = Path(tests.stcore.study.__path__[0], "version-1.isoline")
    user.open(shutil.copyfile(sample, tmp_path / "sample.isoline"))
    reopen(user, "A second look")
    old = user.analysis
    assert "from Isoline 1.0.0" in user.page.notice.line.text()
    for keys in ("J", "Ctrl+2", "Ctrl+Z"):
        user.press(keys)
        assert "Now: " in user.dialog.text
        assert "Updated: " in user.dialog.text
        user.press("Return")
        assert user.analysis is old
    user.push("Update…")
    user.push("Update")
    assert user.status.startswith("Updated from Isoline 1.0.0")
    assert not user.page.notice.update_button.isVisible()
    user.press("Ctrl+Z")
    assert (user.dialog, user.analysis.episodes) == (None, old.episodes)
