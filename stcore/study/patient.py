"""Patient details that cannot be right. They are free text, so only the impossible is refused."""

import re
from datetime import date

from stcore.recording.base import Patient
from stcore.recording.dates import month_number, possible_dates
from stcore.results.reviewed import UNKNOWN_AGE
from stcore.study.errors import EditError
from stcore.study.validation import plain

_OLDEST_YEARS = 130
_DATE_PARTS = re.compile(r"([^\W_]+)[-/., ]+([^\W_]+)[-/., ]+(\d+)(?![-/.\d])")
_NUMBER = re.compile(r"[-−]?\d+(?:[.,]\d+)?")
# An infant's age may be given in days, weeks or months.
_UNITS_A_YEAR = {"d": 366, "w": 53, "mo": 12}
# For the day and month of a year that is not known, or has two digits.
_LEAP_YEAR = 2000


def checked_patient(patient: Patient, before: Patient) -> Patient:
    """Return the details as they will be stored, or raise EditError.

    What stays as it was `before` is never refused, since a file or an old study may hold anything.
    """
    patient = plain(patient)
    if patient.birth_date != before.birth_date and (cause := _birth_date_fault(patient.birth_date)):
        raise EditError(f"the birth date {patient.birth_date.strip():.40} {cause}")
    if patient.age != before.age and not _is_possible_age(patient.age):
        raise EditError(f"the age must be from 0 to {_OLDEST_YEARS} years, not {patient.age.strip():.40}")
    return patient


def _birth_date_fault(text: str) -> str:
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)
    # Zeros stand for a part that is not known. Any day or month could be meant, and any year.
    text = re.sub(r"\b0000\b", str(_LEAP_YEAR), text)
    text = re.sub(r"\b00?\b(?=\W+\w)|(?<=\d{4}\W\d\d\W)00\b", "01", text)
    days = [day for day in possible_dates(text) if day]
    years = [day.year for day in days] or [int(year) for year in re.findall(r"\d{4,}", text)]
    today = date.today()
    if years and min(years) < today.year - _OLDEST_YEARS:
        return f"is over {_OLDEST_YEARS} years ago"
    if not days and (parts := _DATE_PARTS.search(text)) and not _is_date(*parts.groups()):
        return "is not a day of the calendar"
    if (years and max(years) > today.year) or (days and min(days) > today):
        return "is in the future"
    return ""


def _is_date(first: str, middle: str, last: str) -> bool:
    """Whether some order of day, month and year makes a date. A word that is no month cannot be judged."""
    if any(not word.isdecimal() and not month_number(word) for word in (first, middle)):
        return True
    year_digits = max(len(word) for word in (first, last) if word.isdecimal())
    for day, month, year in ((first, middle, last), (middle, first, last), (last, middle, first)):
        if len(year) == year_digits:
            try:
                date(int(year) if len(year) > 2 else _LEAP_YEAR, month_number(month), int(day))
            except (ValueError, OverflowError):
                continue
            return True
    return False


def _is_possible_age(text: str) -> bool:
    if not (number := _NUMBER.search(text)) or number[0] == UNKNOWN_AGE:
        return True
    unit = text[number.end() :].strip().lower()
    a_year = next((count for start, count in _UNITS_A_YEAR.items() if unit.startswith(start)), 1)
    return 0 <= float(number[0].replace(",", ".").replace("−", "-")) <= _OLDEST_YEARS * a_year
