"""Colour coordinates and differences. The last axis of every array holds one colour.

These few formulas are written out, and tested against colour-science, because importing that takes
longer than fitting a display model and inverting it.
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
    """CIEDE2000 between colours seen beside `white`, with k_L = k_C = k_H = 1."""
    (L1, a1, b1), (L2, a2, b2) = (np.moveaxis(lab(XYZ, white), -1, 0) for XYZ in (XYZ_a, XYZ_b))
    stretch = 1.5 - _vividness((np.hypot(a1, b1) + np.hypot(a2, b2)) / 2) / 2
    first, second = stretch * a1 + 1j * b1, stretch * a2 + 1j * b2
    C1, C2 = np.abs(first), np.abs(second)
    # Hue turns the short way round. Where either colour is neutral, no term depends on it.
    turn = np.angle(second * np.conj(first))
    L, C, h = (L1 + L2) / 2, (C1 + C2) / 2, (np.angle(first) + turn / 2) % (2 * np.pi)
    T = (
        1
        - 0.17 * np.cos(h - np.radians(30))
        + 0.24 * np.cos(2 * h)
        + 0.32 * np.cos(3 * h + np.radians(6))
        - 0.20 * np.cos(4 * h - np.radians(63))
    )
    lightness = (L2 - L1) / (1 + 0.015 * (L - 50) ** 2 / np.sqrt(20 + (L - 50) ** 2))
    chroma = (C2 - C1) / (1 + 0.045 * C)
    hue = 2 * np.sqrt(C1 * C2) * np.sin(turn / 2) / (1 + 0.015 * C * T)
    blueness = np.exp(-(((np.degrees(h) - 275) / 25) ** 2))
    rotation = -2 * _vividness(C) * np.sin(np.radians(60) * blueness)
    return np.asarray(np.sqrt(lightness**2 + chroma**2 + hue**2 + rotation * chroma * hue))


def _vividness(chroma: Floats) -> Floats:
    return np.asarray(np.sqrt(chroma**7 / (chroma**7 + 25.0**7)))


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(part.shape, np.nan), where=whole != 0))
