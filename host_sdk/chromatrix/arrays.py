"""Array types, and the one way that values enter our frozen dataclasses."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromatrix.errors import InputError

Floats: TypeAlias = NDArray[np.float64]


def frozen_array(values: ArrayLike, shape: tuple[int | None, ...], what: str) -> Floats:
    """A read-only, finite float copy of `values`. None in `shape` allows any length."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a rectangular array of numbers.") from None
    if array.ndim != len(shape) or any(
        wanted not in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    ):
        expected = "×".join("n" if length is None else str(length) for length in shape)
        given = "×".join(map(str, array.shape)) or "a single number"
        raise InputError(f"{what} must have the shape {expected}, not {given}.")
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite, but holds NaN or infinity.")
    array.flags.writeable = False
    return array
