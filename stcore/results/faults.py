"""What the signal itself shows to be wrong with a span or a lead."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Reason(StrEnum):
    # Not ECG: no beats are sought.
    LOST = "signal lost"
    CALIBRATION = "calibration pulses"
    # The beats count, but their ST segment is not measured.
    CLIPPED = "clipped"
    COARSE = "resolution too coarse"
    # Measured, with a caution.
    REVERSED = "polarity reversed"
    EXCHANGED = "leads exchanged"
    RESCALED = "gain changed"
    WRONG_RATE = "sampling rate in doubt"


WITHOUT_ECG = Reason.LOST, Reason.CALIBRATION


@dataclass(frozen=True)
class Fault:
    """A `lead` of None means every lead."""

    start_s: float
    end_s: float
    lead: int | None
    # A `Reason`'s phrase. The hatching, the queue, page one and the commands all repeat it.
    reason: str
    # Whether nothing is measured there. Otherwise what is measured carries the reason as a caution.
    is_unreadable: bool = True


def cautions_during(
    faults: Iterable[Fault] | None, lead: int, start_s: float, end_s: float
) -> tuple[str, ...]:
    """Return the reasons to doubt the direction or size of what a `lead` shows from `start_s` to `end_s`."""
    reasons = (
        each.reason
        for each in faults or ()
        if not each.is_unreadable
        and each.lead in (lead, None)
        and each.start_s <= end_s
        and start_s <= each.end_s
    )
    return tuple(dict.fromkeys(reasons))
