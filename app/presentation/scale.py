"""From values to positions on a plot."""

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Scale:
    """A straight-line map from values to pixels, for numbers and arrays."""

    low: float
    high: float
    low_px: float
    high_px: float

    def px(self, value: Any) -> Any:
        return self.low_px + (value - self.low) * ((self.high_px - self.low_px) / (self.high - self.low))

    def value(self, px: float) -> float:
        return self.low + (px - self.low_px) * (self.high - self.low) / (self.high_px - self.low_px)

    def inset(self, low_px: float, high_px: float) -> "Scale":
        """Return the same map without this many pixels at its low and its high end."""
        inward = math.copysign(1, self.high_px - self.low_px)
        ends_px = self.low_px + inward * low_px, self.high_px - inward * high_px
        return Scale(self.value(ends_px[0]), self.value(ends_px[1]), *ends_px)

    def ticks(self, least_px: float) -> list[float]:
        """Return round values within the scale, at least `least_px` apart."""
        least = (self.high - self.low) * least_px / max(abs(self.high_px - self.low_px), 1)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= least)
        return [each * step for each in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
