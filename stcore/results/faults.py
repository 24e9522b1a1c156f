"""What the signal itself shows to be wrong with a span or a lead."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """A `lead` of None means every lead."""

    start_s: float
    end_s: float
    lead: int | None
    # A short phrase, such as "clipped". The hatching, the queue, page one and the commands all repeat it.
    reason: str
    # Whether nothing is measured there. Otherwise what is measured carries the reason as a caution.
    is_unreadable: bool = True
