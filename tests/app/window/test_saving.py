"""The window shows no edit before it is on disk, and loses none that it has taken."""

import threading

from stcore.errors import StudyError
from stcore.study.open_study import OpenStudy
from stcore.study.study_file import StudyFile


def test_an_edit_that_the_disk_refuses_is_never_shown(reader, monkeypatch):
    def refuse(*_):
        raise StudyError("not saved, because the disk is full")

    model, before, shown = reader.review.model, reader.analysis, []
    model.analysis_changed.connect(lambda: shown.append(model.analysis))
    with monkeypatch.context() as patch:
        patch.setattr(StudyFile, "write", refuse)
        reader.press("J")
    assert "disk is full" in reader.dialog.text
    assert (shown, model.analysis, model.reviewed.steps) == ([], before, ())
    reader.press("Esc", "J")
    assert len(model.analysis.edits) == 1


def test_edits_that_are_still_waiting_are_saved_when_the_window_closes(reader, holter):
    model, may_go_on = reader.review.model, threading.Event()
    model.write(lambda: may_go_on.wait(60) and "")
    reader.hit("J", "J", "Ctrl+2", "Ctrl+W")
    may_go_on.set()
    reader.settle()
    with OpenStudy.open(holter) as study:
        assert (len(study.analysis.edits), study.analysis.settings.method) == (2, "isoline")
