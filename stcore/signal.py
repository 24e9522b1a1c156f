"""What the stages read: leads at the analysis rate, a stretch at a time."""

from typing import Protocol

from stcore.arrays import Floats

# The window of one beat, in samples: from 400 ms before the fiducial point to 620 ms after it.
FIDUCIAL_INDEX = 100
BEAT_SAMPLES = 256


class Signal(Protocol):
    lead_count: int
    sample_count: int

    def read(self, start: int, stop: int) -> Floats:
        """Return a new C-ordered float32 array of µV, a row a lead, NaN where there is no signal.

        Any range may be asked for, from any thread, and a sample's value does not depend on the range.
        """
        ...
