"""How a display's light varies in time. Each effect gives its exact mean over a span."""

import math
from dataclasses import dataclass

_INSTANT = 1e-9
"""In seconds. A shorter span is taken as one moment."""


def mean_decay(start: float, end: float, time_constant: float) -> float:
    """The mean of exp(−t / time_constant) from `start` to `end`."""
    span = max(end - start, _INSTANT) / time_constant
    return math.exp(-start / time_constant) * -math.expm1(-span) / span


@dataclass(frozen=True)
class Flicker:
    """A periodic gain whose mean is 1."""

    frequency: float
    """In Hz."""
    depth: float
    """(max − min) / (max + min)."""
    duty: float | None = None
    """The share of each period at the maximum, for pulses. None gives a sine."""

    def mean(self, start: float, end: float) -> float:
        phase = start * self.frequency % 1
        cycles = max(end - start, _INSTANT) * self.frequency
        if self.duty is None:
            sinc = math.sin(math.pi * cycles) / (math.pi * cycles)
            return 1 + self.depth * sinc * math.sin(math.tau * (phase + cycles / 2))
        whole, part = divmod(phase + cycles, 1)
        high = (whole * self.duty + min(part, self.duty) - min(phase, self.duty)) / cycles
        return (1 + self.depth * (2 * high - 1)) / (1 + self.depth * (2 * self.duty - 1))


@dataclass(frozen=True)
class Dynamics:
    """Times are in seconds."""

    lag: float = 0.0
    """From a patch being sent until the light starts to change."""
    settling: float = 0.0
    """From then until it is within 0.1 % of the step."""
    drift: float = 0.0
    """The relative change in luminance from cold to warm."""
    warmup: float = 600.0
    """The time constant of the drift."""
    flicker: Flicker | None = None

    def unsettled(self, start: float, end: float) -> float:
        """The mean share of a step still to go, over a span timed from the step."""
        return mean_decay(start, end, self.settling / math.log(1000)) if self.settling else 0.0

    def warmth(self, start: float, end: float) -> float:
        """From 0 when the rig is switched on, towards 1."""
        return 1 - mean_decay(max(start, 0), max(end, 0), self.warmup)
