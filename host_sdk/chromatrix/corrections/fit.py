"""Fitting R to two instruments' readings of the same patches."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.corrections.correction import Correction
from chromatrix.corrections.diagnosis import doubts, require_patches, require_spread
from chromatrix.corrections.methods import METHODS
from chromatrix.corrections.pairing import pair
from chromatrix.corrections.residuals import Residuals
from chromatrix.corrections.selection import choose, judge, left_out
from chromatrix.errors import FitError, InputError
from chromatrix.observers import DEFAULT_OBSERVER
from chromatrix.patches.patches import Patches

Readings: TypeAlias = Patches | Sequence[Any] | ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedCorrection(Correction):
    """A correction, with the evidence for it. It is stored like any other."""

    patches: tuple[str, ...]
    """The patches that were used, by 8-bit RGB or by row."""
    uncorrected: Residuals
    residuals: Residuals
    left_out: Residuals | None
    """Errors on patches other than red, green, blue and white, each left out of the fit in turn."""
    reason: str = ""
    """Why `auto` chose the method."""
    warnings: tuple[str, ...] = ()


def fit_correction(
    reference: Readings, measured: Readings, method: str = "auto"
) -> FittedCorrection:
    """Fit the R that takes `measured` to `reference`."""
    if method != "auto" and method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose from auto, {', '.join(METHODS)}.")
    observers = _observers(reference) | _observers(measured)
    if len(observers) > 1:
        raise FitError(f"The readings are for different observers: {', '.join(sorted(observers))}.")
    pairs = pair(_patches(reference), _patches(measured))
    require_spread(pairs)
    chosen, reason = choose(pairs) if method == "auto" else (METHODS[method], "")
    require_patches(chosen, pairs)
    fit = chosen.fit(pairs)
    residuals = judge(chosen, pairs, slice(None), fit.apply(pairs.measured))
    unseen = left_out(chosen, pairs)
    return FittedCorrection(
        fit.matrix,
        fit.luminance_row,
        method=chosen.name,
        observer=observers.pop() if observers else DEFAULT_OBSERVER,
        created=datetime.now(UTC).replace(microsecond=0),
        fit_error=float((unseen or residuals).de00.mean()),
        patches=pairs.labels,
        uncorrected=judge(chosen, pairs, slice(None), pairs.measured),
        residuals=residuals,
        left_out=unseen,
        reason=reason,
        warnings=(*pairs.warnings, *doubts(chosen, pairs)),
    )


def _observers(readings: Any) -> set[str]:
    if isinstance(readings, Patches):
        return {readings.observer}
    return {reading.observer for reading in readings if hasattr(reading, "observer")}


def _patches(readings: Any) -> Patches:
    if isinstance(readings, Patches):
        return readings
    return Patches(np.array([getattr(reading, "XYZ", reading) for reading in readings]))
