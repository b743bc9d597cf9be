"""The values along a slider."""

import math
from dataclasses import dataclass

from tcell.notebook._controls import Slider


@dataclass(frozen=True)
class Track:
    low: float
    high: float
    steps: int
    log: bool
    integer: bool
    rounded: bool

    @classmethod
    def of(cls, control: Slider, scale: float = 1.0) -> "Track":
        low, high = control.low, control.high
        span = math.log10(high / low) if control.log else high - low
        if control.step or (control.integer and not control.log):
            step = control.step or 1
        elif control.scale or control.log:
            step = span / 100
        else:
            decade = 10.0 ** math.floor(math.log10(span / 50))
            step = max(n * decade for n in (1, 2, 5) if n * decade <= span / 49.9)
        steps = max(1, round(span / step))
        # A range that its steps divide has round values already.
        rounded = control.log or scale != 1 or not math.isclose(steps * step, span)
        return cls(low * scale, high * scale, steps, control.log, control.integer, rounded)

    def value(self, position: int) -> float:
        here = self._exact(position)
        if self.rounded:
            resolution = 0.8 * (here - self._exact(position - 1))
            here = round(here, -math.floor(math.log10(resolution)))
            here = min(max(here, self.low), self.high)
        return round(here) if self.integer else float(f"{here:.10g}") + 0.0

    def position(self, value: float) -> int:
        value = min(max(value, self.low), self.high)
        if self.log:
            return round(self.steps * math.log(value / self.low, self.high / self.low))
        return round(self.steps * (value - self.low) / (self.high - self.low))

    def _exact(self, position: int) -> float:
        if self.log:
            return float(self.low * (self.high / self.low) ** (position / self.steps))
        value = (self.low * (self.steps - position) + self.high * position) / self.steps
        return 0.0 if abs(value) < 1e-12 * (self.high - self.low) else value
