from dataclasses import replace

import pytest

from stcore.recording.base import Patient
from stcore.study.errors import EditError
from stcore.study.patient import checked_patient


@pytest.mark.parametrize(
    "text",
    [
        *("31/02/2090", "31/02/1950", "1950-02-30", "29.02.1951", "30 Feb 1950", "13/13/1950", "31/02/50"),
        *("01/01/2990", "2990", "1850-01-01", "19501340", "01/01/19500", "Feb 30, 1950"),
        *("1950-13-00", "32.00.1950", "0000-02-30", "2990-00-00", "00.00.1850"),
    ],
)
def test_an_impossible_birth_date_is_refused(text):
    with pytest.raises(EditError, match="birth date"):
        checked_patient(Patient(birth_date=text), Patient())


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "unknown",
            "1950",
            "about 1950",
            "03/1950",
            "19500203",
            "1952-02-29",
            "28/02/1950",
            "02/28/1950",
        ),
        *(
            "02-MAY-1951",
            "3. März 1950",
            "May 2, 1951",
            "3/2/50",
            "born 3/2/50",
            "born in May 1950",
            "1950年2月3日",
        ),
        *("1950-00-00", "00.00.1950", "0000-00-00", "1950-05-00", "19500000", "00000000", "31/00/1950"),
        *("0000-02-29", "29/02/00", "00/00/00", "00.05.50", "00-MAY-1950"),
    ],
)
def test_a_birth_date_is_taken_as_it_is_written(text):
    assert checked_patient(Patient(birth_date=text), Patient()).birth_date == text


def test_ages():
    for age in ("", "0", "62", "62 years", ">89", "60-69", "200 days", "1,5", "999"):
        assert checked_patient(Patient(age=age), Patient()).age == age
    for age in ("620", "-3", "131 y"):
        with pytest.raises(EditError, match="age"):
            checked_patient(Patient(age=age), Patient())


def test_what_a_file_holds_does_not_stand_in_the_way_of_other_changes():
    before = Patient(birth_date="31/02/2090", age="620")
    assert checked_patient(replace(before, referrer="Clinic B"), before).referrer == "Clinic B"
