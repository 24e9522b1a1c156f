"""The patient's age, from the date of birth wherever that tells it."""

import re
from datetime import date

from stcore.edits.wording import counted
from stcore.recording.dates import make_date, possible_dates
from stcore.results.reviewed import UNKNOWN_AGE, Reviewed

# Up to this age a child's age is given in months.
_MAX_INFANT_MONTHS = 23


def age_text(reviewed: Reviewed) -> str:
    """Return the age on the day of the recording: "76", "75 or 76" or "5 months". Else the age as typed.

    If that day is not known, the text names the one that it counts to: that of the sign-off, or today.
    """
    recorded_on = reviewed.analysis.info.start_date
    day = recorded_on or (reviewed.sign_off.when.date() if reviewed.sign_off else date.today())
    months = [
        12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
        for born in _possible_births(reviewed.patient.birth_date)
    ]
    typed = reviewed.patient.age.strip()
    if not months or min(months) < 0:
        return "" if typed == UNKNOWN_AGE else typed
    years = [str(count) for count in sorted({count // 12 for count in months})]
    text = typed if typed in years else " or ".join(years)
    if len(set(months)) == 1 and months[0] <= _MAX_INFANT_MONTHS:
        text = counted(months[0], "month") if months[0] else "under a month"
    return text if recorded_on or text == typed else f"{text} (on {day.isoformat()})"


def _possible_births(text: str) -> list[date]:
    """Return both readings of a date, or the ends of the year of one that is partly known."""
    text = re.sub(r"\b(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)
    days = possible_dates(text)
    if not any(days) and (year := re.search(r"\b\d{4}\b", text)):
        days = make_date(int(year[0]), 1, 1), make_date(int(year[0]), 12, 31)
    return [day for day in days if day]
