"""Between floats and the instrument's integers."""

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats
from chromatrix.errors import InputError


def to_fixed(values: Floats, bits: int, limit: float) -> tuple[int, ...]:
    """The entries in steps of 2^-bits, row by row. Each must lie within ±`limit`."""
    worst = values.flat[np.abs(values).argmax()]
    if abs(worst) >= limit - 2.0**-bits:
        raise InputError(f"its entry {worst:g} is out of range, which is -{limit:g} to {limit:g}")
    return tuple(int(step) for step in np.rint(np.ldexp(values, bits)).flat)


def from_fixed(steps: ArrayLike, bits: int) -> Floats:
    return np.ldexp(np.asarray(steps, dtype=np.float64), -bits)
