"""Our own model: tone curves and a mixing law, plus a Gaussian process in CIELAB."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.colorimetry import lab
from chromatrix.errors import InputError
from chromatrix.models.model import GAMMA, Response, check_range

COUNTS = np.linspace(0, 1, 256)
"""The drives at which the tone curves are tabulated."""

MOST_CENTERS = 2000
_KERNELS = 3
_AT_ONCE = 64  # drives, so that their kernels stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Smooth(Response):
    """CIELAB = that of `mixing_terms(curves(drive)) @ mixing`, plus a sum of kernels."""

    curves: Floats
    """The 2.2th root of each channel's light, at each 8-bit count."""
    mixing: Floats
    """The XYZ of each mixing term, as a fraction of `white`."""
    white: Floats
    """The reference white of CIELAB."""
    centers: Floats
    """The drives of the patches."""
    weights: Floats
    """By kernel and patch, the L*, a* and b* that it adds."""

    SHAPES: ClassVar = {
        "curves": (len(COUNTS), 3),
        "mixing": (11, 3),
        "white": (3,),
        "centers": ("n", 3),
        "weights": (_KERNELS, "n", 3),
    }

    def check(self) -> None:
        if len(self.centers) > MOST_CENTERS:
            raise InputError(f"The model has more centers than the limit of {MOST_CENTERS:,}.")
        check_range(self.centers, 0, 1, "centers")

    def __call__(self, rgb: Floats) -> Floats:
        Lab = lab(mixing_terms(look_up(self.curves, rgb)) @ self.mixing, 1.0)
        for first in range(0, len(rgb), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            Lab[rows] += (kernels(rgb[rows], self.centers) @ self.weights).sum(axis=0)
        return XYZ_from_lab(Lab, self.white)


def look_up(curves: Floats, rgb: Floats) -> Floats:
    return np.column_stack([np.interp(rgb[:, c], COUNTS, curves[:, c]) for c in range(3)])


def mixing_terms(roots: Floats) -> Floats:
    """Black, the channels, their tints at low drive, their loads in pairs, and a white subpixel."""
    R, G, B = light = (np.sign(roots) * np.abs(roots) ** GAMMA).T
    tints, loads = light * (1 - roots.T), (R * G, R * B, G * B)
    return np.column_stack([np.ones_like(R), R, G, B, *tints, *loads, light.min(axis=0)])


def kernels(a: Floats, b: Floats) -> Floats:
    """Matérn 5/2 covariances between two sets of drives.

    Two are of the distance in RGB, near and far. The third is of the distance in hue, saturation
    and value, the terms in which displays process colour.
    """
    apart = _distances(a, b)
    scaled = (apart / 0.5, apart / 1.5, _distances(_cone(a), _cone(b)))
    return np.array([(1 + d * (5**0.5 + 5 / 3 * d)) * np.exp(-(5**0.5) * d) for d in scaled])


def XYZ_from_lab(Lab: Floats, white: Floats) -> Floats:
    f = (Lab[:, :1] + 16) / 116 + Lab[:, [1, 0, 2]] * (1 / 500, 0, -1 / 200)
    return np.asarray(white * np.where(f > 6 / 29, f**3, 3 * (6 / 29) ** 2 * (f - 4 / 29)))


def _distances(a: Floats, b: Floats) -> Floats:
    squares = (a**2).sum(axis=1)[:, np.newaxis] + (b**2).sum(axis=1) - 2 * a @ b.T
    return np.asarray(np.sqrt(np.abs(squares)))


def _cone(rgb: Floats) -> Floats:
    value = rgb.max(axis=1, keepdims=True)
    return np.hstack([value / 2, (rgb + 0.05) / (value + 0.05)])
