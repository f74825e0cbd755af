"""Colour coordinates and differences. The last axis of every array holds one colour.

colour-science takes over a second to import, so only the functions that need it load it.
"""

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats

D65_XY = (0.3127, 0.3290)


def xy(XYZ: ArrayLike) -> Floats:
    """CIE 1931 chromaticity; NaN for black."""
    XYZ = np.asarray(XYZ, dtype=np.float64)
    return _ratio(XYZ[..., :2], XYZ.sum(axis=-1, keepdims=True))


def uv(XYZ: ArrayLike) -> Floats:
    """CIE 1976 u′v′ chromaticity; NaN for black."""
    XYZ = np.asarray(XYZ, dtype=np.float64)
    return _ratio(XYZ[..., :2] * (4, 9), (XYZ * (1, 15, 3)).sum(axis=-1, keepdims=True))


def XYZ_from_xy(chromaticity: ArrayLike, Y: ArrayLike = 1.0) -> Floats:
    """The colour of luminance `Y` at a chromaticity whose y is not 0."""
    x, y = np.moveaxis(np.asarray(chromaticity, dtype=np.float64), -1, 0)
    unit = np.stack([x / y, np.ones_like(y), (1 - x - y) / y], axis=-1)
    return np.asarray(unit * np.asarray(Y, dtype=np.float64)[..., np.newaxis])


def lab(XYZ: ArrayLike, white: ArrayLike) -> Floats:
    """CIELAB, with `white` an XYZ in the same units."""
    ratio = np.asarray(XYZ, dtype=np.float64) / np.asarray(white, dtype=np.float64)
    f = np.where(ratio > (6 / 29) ** 3, np.cbrt(ratio), ratio * (29 / 6) ** 2 / 3 + 4 / 29)
    fx, fy, fz = np.moveaxis(f, -1, 0)
    return np.stack([116 * fy - 16, 500 * (fx - fy), 200 * (fy - fz)], axis=-1)


def delta_uv(XYZ_a: ArrayLike, XYZ_b: ArrayLike) -> Floats:
    """Distance in u′v′."""
    return np.asarray(np.linalg.norm(uv(XYZ_a) - uv(XYZ_b), axis=-1))


def delta_e76(XYZ_a: ArrayLike, XYZ_b: ArrayLike, white: ArrayLike) -> Floats:
    """ΔE*ab between colours seen beside `white`."""
    return np.asarray(np.linalg.norm(lab(XYZ_a, white) - lab(XYZ_b, white), axis=-1))


def delta_e00(XYZ_a: ArrayLike, XYZ_b: ArrayLike, white: ArrayLike) -> Floats:
    """CIEDE2000 between colours seen beside `white`."""
    from colour.difference import delta_E_CIE2000

    return np.asarray(delta_E_CIE2000(lab(XYZ_a, white), lab(XYZ_b, white)))


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(part.shape, np.nan), where=whole != 0))
