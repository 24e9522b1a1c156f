"""Which records are one patient's, and so stay on one side of any split."""

from stcore.evaluate.figures import patient_of

# Records whose headers describe the same patient.
_SAME_PATIENT = {"sele0122": "sele0121"}


def patient(record_name: str) -> str:
    return patient_of(_SAME_PATIENT.get(record_name, record_name))
