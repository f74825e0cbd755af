"""A correction from a display's spectra, as in a CCSS, and the unit's curves."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats
from chromatrix.calibration.sensor import SensorModel, curve_slopes, signal_doubt
from chromatrix.corrections.inference import (
    Hypotheses,
    Likeness,
    hypotheses,
    mixture_error,
)
from chromatrix.corrections.unreferenced import (
    SpectralCorrection,
    checked_signals,
    is_additive,
    spectral_correction,
)
from chromatrix.observers.catalog import get_observer
from chromatrix.spectral.library import Library
from chromatrix.spectral.primaries import misfit, split_displays
from chromatrix.spectral.spectra import Spectra

_AS_MEASURED = (
    Likeness(shape=0.01, mixing=0.0001, probability=0.3),  # this very display
    Likeness(shape=0.25, mixing=0.002, probability=0.3),  # another of its model
)
_IN_ANY_MODE = (
    Likeness(shape=0.25, mixing=0.1, probability=0.2),
    Likeness(shape=1, mixing=0.02, probability=0.2),  # another of its technology
)
_UNLIKE = 5.0
"""The χ² a degree of freedom beyond which the spectra are not those of the display being read."""


def correction_from_spectra(
    spectra: Spectra, sensor: SensorModel, signals: ArrayLike | None = None
) -> SpectralCorrection:
    """The R for a display with these spectra, which may be in any order and scale.

    `signals` are the unit's from that display's red, green, blue and perhaps white. They choose
    among several displays in `spectra`, and take up errors in the spectra and in the curves.
    """
    grid = np.arange(max(spectra.wavelengths[0], 300), min(spectra.wavelengths[-1], 1100) + 1e-6)
    library = Library.of(split_displays(spectra), grid)
    typical, white = library.typical(), _white_subpixel(spectra.resampled(grid), library)
    if signals is None:
        correction = _unseen(typical, white, sensor, [])
    else:
        signals = checked_signals(signals, sensor)
        posterior = Hypotheses.joined(
            hypotheses(signals[:3], sensor, library, _AS_MEASURED, gamuts=())
            + hypotheses(signals[:3], sensor, library, _IN_ANY_MODE)
        )
        if posterior.surprise.min() < _UNLIKE:
            correction = _seen(posterior, signals, white, sensor)
        else:
            warning = (
                f"The display does not read like {spectra.name or 'these spectra'}. "
                "The matrix is for the spectra, and may not suit this display."
            )
            correction = _unseen(typical, white, sensor, [warning])
    return replace(correction, method="spectra", display=spectra.name)


def _seen(
    posterior: Hypotheses, signals: Floats, white: Spectra | None, sensor: SensorModel
) -> SpectralCorrection:
    XYZ = posterior.estimate()
    uncertainty = posterior.uncertainty(XYZ)
    if white is None or is_additive(signals):
        return spectral_correction(sensor, signals[:3], XYZ, uncertainty, [])
    # White is mostly the subpixel's light; what is left of its signals came from the primaries.
    (expected,) = white.responses(sensor.curves)
    share = signals[3].sum() / expected.sum()
    rest = np.linalg.lstsq(signals[:3].T, signals[3] - share * expected)[0]
    white_XYZ = share * get_observer(sensor.calibration.observer).XYZ(white) + rest @ XYZ
    return spectral_correction(sensor, signals, np.vstack([XYZ, white_XYZ]), uncertainty, [])


def _unseen(
    primaries: Spectra, white: Spectra | None, sensor: SensorModel, warnings: list[str]
) -> SpectralCorrection:
    """N·M⁻¹, both integrated from the spectra. Only the doubt about the curves can be stated."""
    observer = get_observer(sensor.calibration.observer)
    signals, XYZ = primaries.responses(sensor.curves), observer.XYZ(primaries)
    sigmas = np.random.default_rng(0).standard_normal((1000, len(sensor.doubt)))
    doubt = signal_doubt(primaries.responses(curve_slopes(sensor.curves)), sensor.doubt)
    possible = signals + (sigmas @ doubt).swapaxes(0, 1)
    to_XYZ = sensor.calibration.matrix.T
    errors = mixture_error(possible @ to_XYZ @ np.linalg.lstsq(signals @ to_XYZ, XYZ)[0], XYZ)
    if white is not None:
        scale = XYZ[:, 1].sum() / observer.XYZ(white)[0, 1]
        signals = np.vstack([signals, scale * white.responses(sensor.curves)])
        XYZ = np.vstack([XYZ, scale * observer.XYZ(white)])
    return spectral_correction(sensor, signals, XYZ, float(np.quantile(errors, 0.95)), warnings)


def _white_subpixel(spectra: Spectra, library: Library) -> Spectra | None:
    """The whitest spectrum, if no mixture of the primaries makes it."""
    XYZ = get_observer().XYZ(spectra)
    whiteness = XYZ.min(axis=1) / np.abs(XYZ).sum(axis=1).clip(np.finfo(float).tiny)
    white = spectra.values[[np.where(whiteness > 0.25, XYZ[:, 1], 0).argmax()]]
    if whiteness.max() <= 0.25 or min(misfit(white, rgb)[0] for rgb in library.primaries) < 0.1:
        return None
    return Spectra(spectra.wavelengths, white)
