"""Where an emulated display's spectra come from."""

import os
from dataclasses import replace

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.colorimetry import D65_XY, XYZ_from_xy, delta_uv
from chromatrix.errors import InputError
from chromatrix.formats.spectra import read_spectra
from chromatrix.observers.catalog import get_observer
from chromatrix.spectral.families import FAMILIES, synthetic_display, white_subpixel
from chromatrix.spectral.primaries import misfit, split_displays
from chromatrix.spectral.spectra import Spectra

_MEASURED = {"crt": "Typical CRT Brainard 1997", "lcd": "Apple Studio Display"}
BUILT_IN = tuple(dict.fromkeys([*FAMILIES, *_MEASURED]))


def display_spectra(source: str) -> Spectra:
    """The spectra of a built-in display, or of a file."""
    if source in _MEASURED:
        from colour import MSDS_DISPLAY_PRIMARIES

        table = MSDS_DISPLAY_PRIMARIES[_MEASURED[source]]
        return Spectra(table.wavelengths, table.values.T, name=_MEASURED[source])
    if source in FAMILIES:
        return synthetic_display(source)
    if not os.path.exists(source):
        raise InputError(
            f"The display {source!r} is neither a file nor built in ({', '.join(BUILT_IN)})."
        )
    spectra = read_spectra(source)
    return replace(spectra, name=spectra.name or os.path.basename(source))


def white_emitter(spectra: Spectra, primaries: Spectra) -> Floats:
    """The spectrum of a white subpixel: the display's own, if it has a white that is no mixture."""
    display = split_displays(spectra)[0]
    is_white = delta_uv(get_observer().XYZ(display), XYZ_from_xy(D65_XY)) < 0.06
    own = display.values[is_white & (misfit(display.values, primaries.values) > 0.15)]
    if len(own):
        return np.asarray(own[own.sum(axis=1).argmax()])
    return np.asarray(white_subpixel().resampled(primaries.wavelengths).values[0])
