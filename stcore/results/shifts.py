"""Steps of the ST level that come from posture or conduction."""

from dataclasses import dataclass
from enum import StrEnum

from stcore.results.episodes import Status


class ShiftKind(StrEnum):
    AXIS = "axis"
    CONDUCTION = "conduction"


@dataclass(frozen=True)
class Shift:
    """A sudden change of the ST level that comes with a change of the QRS, and so is not ischemia."""

    time_s: float
    kind: ShiftKind
    # For each lead; None where it was not measured on both sides.
    step_uv: tuple[float | None, ...]
    is_manual: bool = False
    # A rejected shift stays in the list, but the reference takes no step at it.
    status: Status = Status.AUTOMATIC
