"""Fitting C by regularised least squares, within the structure of a detector layout."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chromatrix.arrays import Floats, frozen_array
from chromatrix.calibration.calibration import Calibration
from chromatrix.errors import FitError, InputError
from chromatrix.observers import DEFAULT_OBSERVER
from chromatrix.observers.catalog import get_observer
from chromatrix.observers.observer import Observer
from chromatrix.spectral.library import Library, synthetic_library
from chromatrix.spectral.spectra import Spectra

LAYOUTS = {
    "full": None,
    "diagonal": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),  # x̄, ȳ, z̄
    "split-x": ((1, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)),  # x̄'s two lobes, ȳ, z̄
    "z-for-x": ((1, 0, 1), (0, 1, 0), (0, 0, 1)),  # x̄'s long lobe, ȳ, z̄
}
"""The entries of C that each layout lets differ from zero."""

_NOISE = 0.002
"""The ridge, as noise in every channel relative to a typical signal."""
_LAB_TOE = (6 / 29) ** 3


def fit_calibration(
    signals: ArrayLike,
    XYZ: ArrayLike,
    layout: str = "full",
    prior: Calibration | None = None,
    observer: str = DEFAULT_OBSERVER,
) -> Calibration:
    """The C that takes each row of `signals` to that row of a reference's `XYZ`.

    Each error is weighted by the slope of CIELAB there, so that white does not outweigh the dim
    primaries. One additive display determines three columns' worth of C. The rest stays at
    `prior`, or at zero, so give a prior for a sensor of more than three channels.
    """
    signals = frozen_array(signals, (None, None), "The signals")
    XYZ = frozen_array(XYZ, (len(signals), 3), "The reference's XYZ")
    free = _free_entries(layout, signals.shape[1])
    if len(XYZ) < 3 or XYZ[:, 1].max() <= 0 or min(map(_spread, (signals, XYZ))) < 1e-3:
        raise FitError("C needs readings of three colours that differ. Read red, green and blue.")
    matrix = np.zeros(free.shape)
    if prior is not None:
        if prior.observer != observer:
            raise FitError(f"The readings are for {observer}, but the prior for {prior.observer}.")
        matrix = free * frozen_array(prior.matrix, free.shape, "The prior calibration")
    slopes = np.maximum(XYZ / XYZ[:, 1].max(), _LAB_TOE) ** (-2 / 3)
    for row, columns, goal, slope in zip(matrix, free, XYZ.T, slopes.T, strict=True):
        design = signals[:, columns] * slope[:, np.newaxis]
        ridge = _NOISE * np.linalg.norm(design) / np.sqrt(columns.sum()) * np.eye(columns.sum())
        shortfall = np.pad(goal * slope - design @ row[columns], (0, len(ridge)))
        row[columns] += np.linalg.lstsq(np.vstack([design, ridge]), shortfall)[0]
    return Calibration(matrix, observer, "readings", datetime.now(UTC).replace(microsecond=0))


def calibration_from_curves(
    curves: Spectra,
    observer: str | Observer = DEFAULT_OBSERVER,
    layout: str = "full",
    library: Library | None = None,
) -> Calibration:
    """The C that serves a sensor with these responsivities best, over a library of displays."""
    observer, library = get_observer(observer), library or synthetic_library()
    signals = library.responses(curves).reshape(-1, len(curves))
    XYZ = library.XYZ(observer).reshape(-1, 3)
    return replace(fit_calibration(signals, XYZ, layout, observer=observer.name), method="curves")


def _free_entries(layout: str, channels: int) -> NDArray[np.bool_]:
    if layout not in LAYOUTS:
        raise InputError(f"Unknown layout {layout!r}. Choose from {', '.join(LAYOUTS)}.")
    free = np.array(LAYOUTS[layout] or np.ones((3, max(channels, 3))), dtype=bool)
    if free.shape[1] != channels:
        raise FitError(
            f"The layout {layout} needs {free.shape[1]} channels, and the sensor has {channels}."
        )
    return free


def _spread(rows: Floats) -> float:
    """How far the rows reach into a third dimension, relative to the first."""
    first, _, third, *_ = np.linalg.svd(rows, compute_uv=False)
    return float(third / first) if first else 0.0
