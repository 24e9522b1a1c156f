from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stcore.recording.base import Patient
from tests.support.recording_files import ecg_steps, read_all, refusal, write_ishne

STEPS = ecg_steps()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec.ecg"


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_header(path, encoding):
    signal_uv, info = read_all(write_ishne(path, STEPS, name="Tést".encode(encoding)))
    assert_array_equal(signal_uv, 5 * STEPS)
    assert (info.lead_names, info.rate_hz, info.warnings) == (("V1", "V2"), 250, ())
    assert (info.start_clock_s, info.start_date) == (86_395, date(2024, 3, 14))
    assert info.patient == Patient("Tést Patient", "ID-7", "1960-01-02", sex="F")


@pytest.mark.parametrize(
    ("oddity", "warning"),
    [
        ({"count": 6000}, None),
        ({"count": 2**31 - 1}, "12.0 s of signal present"),
        ({"count": 100}, "12.0 s of signal present"),
        ({"count": 0}, "gives no length"),
        ({"count": -1}, "gives no length"),
        ({"checksum": 0}, "checksum is not set"),
        ({"checksum": 1}, "checksum is wrong"),
        ({"pacemaker": 1}, "pacemaker"),
        ({"pacemaker": -9}, None),
    ],
)
def test_oddities_leave_the_signal_as_it_is(path, oddity, warning):
    signal_uv, info = read_all(write_ishne(path, STEPS, **oddity))
    assert_array_equal(signal_uv, 5 * STEPS)
    assert [warning in text for text in info.warnings] == ([True] if warning else [])


def test_negative_resolution_is_applied_as_written(path):
    assert_array_equal(read_all(write_ishne(path, -STEPS, step_nv=-5000))[0], 5 * STEPS)


def test_missing_resolution_and_rate_are_asked_for(path):
    assert refusal(write_ishne(path, STEPS, step_nv=-9, rate=0)).missing == ("rate", "unit")
    assert_array_equal(read_all(path, unit="5 uV", rate_hz=250)[0], 5 * STEPS)


def test_invalid_samples_and_a_lead_that_is_off_throughout(path):
    steps = STEPS.copy()
    steps[0, 500] = steps[0, 900:1400] = steps[1] = -32768
    assert_array_equal(np.isnan(read_all(write_ishne(path, steps))[0]), steps == -32768)


@pytest.mark.parametrize(
    ("size", "cause"), [(300, "inside its ISHNE header"), (526, "no samples"), (528, "no samples")]
)
def test_file_without_its_data(path, size, cause):
    path.write_bytes(write_ishne(path, STEPS).read_bytes()[:size])
    assert cause in str(refusal(path))
