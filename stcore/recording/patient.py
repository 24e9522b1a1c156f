"""Patient details in free text."""

import re
from collections.abc import Sequence

from stcore.recording.base import Patient

_PATIENT_KEYS = {
    "name": r"(?:patient[ _]?)?name|patient|nom|nombre|nome|naam|namn|navn|nimi|imię i nazwisko",
    "identifier": r"(?:patient[ _]?|subject[ _]?)?id|mrn",
    "birth_date": (
        r"(?:date of )?birth(?:[ _]?date|day)?|dob|born|geburts(?:datum|tag)|date de naissance|geboortedatum"
        r"|fecha de nacimiento|data d[ei] nasc(?:ita|imento)|födelsedatum|fødselsdato|data urodzenia"
    ),
    "age": r"age|âge|alter|edad|età|leeftijd",
    "sex": r"sex[eo]?|gender|geschlecht|sesso|geslacht",
    "referrer": r"referrer|referred by|referring (?:doctor|physician)",
    "indication": r"indications?",
    "medication": r"medications?",
}


def patient_in(comments: Sequence[str]) -> Patient:
    """Pick out "Age: 58  Sex: M", "<age>: 58" and the like, or MIT-BIH's "58 M …"."""
    known: dict[str, str] = {}
    any_key = "|".join(_PATIENT_KEYS.values())
    for comment in (comment[:500] for comment in comments[:200]):
        if not known and (short := re.match(r"(-1|\d{1,3}|\?) ([MF?])(?: |$)", comment)):
            known = {"age": short[1], "sex": short[2]}
        if not re.match(rf"<?({any_key})>? ?[:=]", comment, re.I):
            continue
        parts = re.split(rf"(?:^|[,;]? )(<\w+>|{any_key}) ?[:=]", comment, flags=re.I)
        for key, value in zip(parts[1::2], parts[2::2], strict=True):
            for field, pattern in _PATIENT_KEYS.items():
                if re.fullmatch(pattern, key.strip("<>"), re.I):
                    known.setdefault(field, value.strip())
    unknown = {"-", "-1", "?", "nan", "n/a", "unknown"}
    details = {field: value for field, value in known.items() if value.lower() not in unknown}
    sex = details.pop("sex", "")
    return Patient(**details, sex={"m": "M", "male": "M", "f": "F", "female": "F"}.get(sex.lower(), sex))
