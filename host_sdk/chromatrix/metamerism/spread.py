"""How far many observers' matches to one colour lie apart."""

import math
from dataclasses import dataclass

import numpy as np

from chromatrix.arrays import Floats, frozen_array

JND = 0.004
"""One just-noticeable difference, in Δu′v′."""

_CHI_SQUARED_95 = -2 * math.log(0.05)


@dataclass(frozen=True)
class Ellipse:
    semi_axes: tuple[float, float]
    """The major one, then the minor."""
    angle: float
    """From +u′ towards +v′ to the major axis, 0° to 180°."""

    @property
    def area(self) -> float:
        return math.pi * math.prod(self.semi_axes)


@dataclass(frozen=True, eq=False)
class Spread:
    """Each observer's match, as its Δu′ and Δv′ from the reference."""

    shifts: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "shifts", frozen_array(self.shifts, (None, 2), "The shifts"))

    def __len__(self) -> int:
        return len(self.shifts)

    @property
    def mean(self) -> Floats:
        return np.asarray(self.shifts.mean(axis=0))

    @property
    def mcdm(self) -> float:
        """The mean distance from the mean, in Δu′v′."""
        return float(self.distances(self.mean).mean())

    @property
    def ellipse(self) -> Ellipse | None:
        """The one that holds 95 % of a normal population like this; None for fewer than three."""
        if len(self) < 3:
            return None
        variances, axes = np.linalg.eigh(np.cov(self.shifts.T))
        minor, major = np.sqrt(_CHI_SQUARED_95 * np.maximum(variances, 0)).tolist()
        return Ellipse((major, minor), math.degrees(math.atan2(axes[1, 1], axes[0, 1])) % 180)

    def distances(self, shift: Floats) -> Floats:
        """How far each observer's match is from `shift`."""
        return np.asarray(np.linalg.norm(self.shifts - shift, axis=1))

    def share_matched(self, shift: Floats) -> float:
        """The share of observers whose match is within one JND of `shift`."""
        return float((self.distances(shift) <= JND).mean())
