"""The few shapes that a recording's beats are sorted into."""

from dataclasses import dataclass
from enum import StrEnum

# In `Beats.shape`: a beat that fits no shape, mostly through noise. The shapes count from 1, the usual one.
NO_SHAPE = 0


class ShapeKind(StrEnum):
    CONDUCTED = "conducted"
    VENTRICULAR = "ventricular"
    PACED = "paced"
    ARTEFACT = "artefact"


@dataclass(frozen=True)
class Shape:
    """The beats that have this `number` in `Beats.shape`."""

    number: int
    kind: ShapeKind
    count: int
    # The time of a clean, typical beat. An edit names the shape by it.
    example_s: float
    # Of its average beat, over all leads. None where no lead could be read.
    qrs_ms: float | None = None
    # The peak-to-peak size of that QRS complex in each lead.
    qrs_size_uv: tuple[float | None, ...] = ()
    # It is conducted, and seen for long enough to have a reference of its own. Others get no ST level.
    is_measured: bool = False
