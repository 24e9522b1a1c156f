"""The reference beats: what each beat is compared with."""

from dataclasses import dataclass
from enum import StrEnum

from stcore.series import Floats, Labels


class Origin(StrEnum):
    # The mean of the quiet beats around it.
    QUIET = "quiet"
    # The last one before a shift that the reader rejected.
    HELD = "held"
    CHOSEN = "chosen"


@dataclass(frozen=True, eq=False)
class ReferenceBeats:
    """A few beats, and an index into them."""

    # [entry, lead, sample] Counted from its IRP. NaN for a lead that has no quiet beats there.
    waves_uv: Floats
    # [entry] The time that it stands for, and its `Origin`.
    time_s: Floats
    origin: Labels
    # [beat] Its reference beat lies this far along the entries, between two of them. NaN: it has none.
    place: Floats
    # [beat] How much later its QRS comes, from the fiducial point, than that of its reference beat.
    lag_ms: Floats
