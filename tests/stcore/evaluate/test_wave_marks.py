from dataclasses import replace

import numpy as np

from stcore.evaluate.wave_marks import qrs_marks, st_errors_uv
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from tests.support.altered import analyse


def test_the_true_level_owes_nothing_to_the_beats_under_test(data_dir):
    with open_recording(data_dir / "qtdb" / "sel100.hea") as recording:
        marks = qrs_marks(read_annotations(data_dir / "qtdb" / "sel100.q1c", 250))
        analysis = analyse(recording)
        beats = analysis.beats
        jittered = replace(beats, sample=beats.sample + np.resize([-8, 8], len(beats)))
        errors_uv = st_errors_uv(marks, analysis, recording)
        assert np.median(np.abs(errors_uv)) < 10
        np.testing.assert_array_equal(
            st_errors_uv(marks, replace(analysis, beats=jittered), recording), errors_uv
        )
