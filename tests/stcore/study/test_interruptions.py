"""An interrupt, a failure or a second editor never parts the log, the results and the signature."""

import itertools
import sys
from contextlib import closing
from pathlib import Path

import pytest

import stcore
from stcore.errors import RecordingError
from stcore.results import edit_values as values
from stcore.results.reviewed import Change
from stcore.study.errors import ChangedElsewhereError
from stcore.study.history import Action
from stcore.study.open_study import OpenStudy
from stcore.study.study_file import StudyFile
from tests.support.studies import contents

WRITING_FILES = {"open_study.py", "ledger.py", "signing.py", "study_file.py"}


def is_interrupted(call, line_number):
    """Raise Ctrl+C's exception when the call reaches its nth distinct line in the code that writes."""
    lines = set()

    def trace(frame, event, _):
        if Path(frame.f_code.co_filename).name not in WRITING_FILES:
            return None
        if event == "line":
            lines.add((frame.f_code, frame.f_lineno))
            if len(lines) == line_number:
                raise KeyboardInterrupt
        return trace

    tracer = sys.gettrace()
    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(tracer)
    return False


def history_on_disk(path):
    with closing(StudyFile(path, writable=False)) as file:
        return file.history()


def test_an_edit_that_is_interrupted_at_any_line_is_made_whole_or_not_at_all(study):
    for line_number in itertools.count(1):
        edit = values.MarkChecked("noise", line_number, line_number)
        if not is_interrupted(lambda edit=edit: study.apply(edit), line_number):
            break
        assert study.reviewed().analysis.edits == history_on_disk(study.path).edits
    assert 1 < len(study.history.edits) < line_number


def test_a_sign_off_that_is_interrupted_is_made_whole_or_not_at_all(study):
    study.apply(values.Exclude(500, 600))
    for line_number in itertools.count(1):
        if not is_interrupted(lambda: study.sign_off("The reader"), line_number):
            break
        sign_off = study.reviewed().sign_off
        assert sign_off == history_on_disk(study.path).sign_off
        if sign_off:
            assert study.revision(sign_off.number).analysis.summary == study.analysis.summary
            study.reopen()
    assert len(study.history.sign_offs) > 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let a held lock file be deleted")
def test_no_edit_is_taken_under_the_signature_of_a_second_editor(study, folder):
    study.apply(values.Exclude(10, 20))
    (folder / ".a.isoline.lock").unlink()
    with OpenStudy.open(study.path) as second:
        second.sign_off("The second reader")
        signed = second.analysis.summary
    before = study.path.read_bytes()
    for write in (
        lambda: study.apply(values.Exclude(400, 700)),
        lambda: study.set_conclusion("Mine"),
        lambda: study.sign_off("The first reader"),
        study.undo,
        study.store_results,
    ):
        with pytest.raises(ChangedElsewhereError, match="open it again"):
            write()
    study.close()
    assert study.path.read_bytes() == before
    with OpenStudy.open(study.path) as reopened:
        assert reopened.analysis.summary == signed


def test_an_edit_of_a_script_that_fails_leaves_nothing(folder):
    with stcore.Study.open(folder / "a.isoline") as study:
        before = (folder / "a.isoline").read_bytes()
        (folder / "a.dat").rename(folder / "elsewhere")
        with pytest.raises(RecordingError):
            study.exclude(400, 700)
        (folder / "elsewhere").rename(folder / "a.dat")
        assert (folder / "a.isoline").read_bytes() == before
        study.shift_j(10, 20, by_ms=4)
        assert len(study.edits) == 1


def test_a_step_that_an_older_release_withdrew_stays_withdrawn(study):
    kept, undone = values.Exclude(10, 20), values.Exclude(30, 40)
    for edit in (kept, undone):
        study.apply(edit)
    study.undo()
    study.close()
    failed = study.history.then("reader", Action.EDIT, "Excluded", (values.Exclude(400, 700),))
    failed = failed.then("reader", Action.FAILED, "Withdrawn", change=Change(steps_left=((2,), (3,))))
    with closing(StudyFile(study.path, writable=True)) as file:
        file.write(study.history, failed, {})
    with OpenStudy.open(study.path) as reopened:
        assert reopened.analysis.edits == (kept,)
        reopened.redo()
        assert reopened.analysis.edits == (kept, undone)


def test_opening_leaves_no_stray_file(folder):
    before = contents(folder)
    OpenStudy.open(folder / "a.hea").close()
    assert contents(folder) == before
