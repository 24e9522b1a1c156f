from datetime import date
from types import SimpleNamespace

import pytest

from isoline.presentation.age import age_text
from stcore.recording.base import Patient
from stcore.results.reviewed import Reviewed
from tests.support.reports import SIGN_OFF


def age(born, typed="", recorded_on=date(2024, 3, 14)):
    analysis = SimpleNamespace(info=SimpleNamespace(start_date=recorded_on))
    return age_text(Reviewed(analysis, Patient(birth_date=born, age=typed), sign_off=SIGN_OFF))


@pytest.mark.parametrize(
    ("born", "typed", "expected"),
    [
        ("1950-03-14", "", "74"),
        ("15.03.1950", "40", "73"),
        ("19500315", "999", "73"),
        ("01/04/1950", "", "73 or 74"),
        ("1950-00-00", "", "73 or 74"),
        ("00.00.1950", "74", "74"),
        ("2023-10-01", "0", "5 months"),
        ("0000-00-00", "999", ""),
        ("", "6 weeks", "6 weeks"),
        ("2025-01-01", "3", "3"),
    ],
)
def test_the_age_follows_from_the_date_of_birth(born, typed, expected):
    assert age(born, typed) == expected


def test_with_no_date_of_the_recording_a_signed_age_never_moves():
    assert age("1950-03-14", recorded_on=None) == "79 (on 2030-01-02)"
