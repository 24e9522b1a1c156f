import subprocess
import sys

import stcore


def test_the_public_names_are_kept_for_good():
    assert stcore.__all__ == [
        "IsolineError",
        "RecordingError",
        "SettingsError",
        "Study",
        "StudyError",
        "__version__",
    ]
    assert all(hasattr(stcore, name) for name in stcore.__all__)
    assert {name for name in vars(stcore.Study) if not name.startswith("_")} == {
        *("create", "open", "close", "export", "undo", "redo", "configure", "reanalyze"),
        *("edits", "log", "episodes", "shifts", "checks", "summary"),
        *("shift_j", "shift_irp", "pin_j", "pin_irp", "exclude", "pin_reference", "reset"),
        *("add_shift", "move_shift", "delete_shift", "add_episode", "judge", "mark_checked"),
        *("set_patient", "set_conclusion", "set_strips", "sign_off", "reopen"),
        *("revisions", "shapes", "mark_shape", "merge_shapes", "judge_shift"),
        *("events", "add_event", "change_event", "delete_event", "set_start"),
        *("label_beat", "delete_beat", "add_beat", "rhythm_flags", "judge_flag"),
        *("add_diary", "set_reference_beat", "draft_conclusion", "judge_check"),
    }


def test_importing_is_light():
    code = "import sys, stcore; early = set(sys.modules); stcore.Study; print('numpy' in early, *sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert words[0] == "False"
    assert not {"numba", "scipy", "wfdb", "pandas", "PySide6"} & set(words)
