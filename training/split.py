"""The patients that had no part in the design of the reference, the confidence and the kind.

They were drawn at random before any result was seen, a third from each group below. The three patients whose
failures prompted the design (s2011, s2013 and e0808) were not in the draw. A Long-Term ST patient is on the
same side in every folder.
"""

from stcore.evaluate.figures import patient_of

HELD_OUT = frozenset(
    [
        # Of the 7 with whole days.
        *("s2017", "s2019"),
        # Of the other 31 of the Long-Term ST Database.
        *("s2001", "s2023", "s2029", "s2035", "s2037", "s2044", "s2046", "s2058", "s3073", "s3079"),
        # Of the 22 of the European ST-T excerpts.
        *("sele0104", "sele0114", "sele0129", "sele0409", "sele0604", "sele0607", "sele0704"),
    ]
)
# Records whose headers describe the same patient.
_SAME_PATIENT = {"sele0122": "sele0121"}


def patient(record_name: str) -> str:
    return patient_of(_SAME_PATIENT.get(record_name, record_name))
