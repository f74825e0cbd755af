"""Wu's model of a display whose channels affect each other, from 64 patches.

J. Wu, PhD thesis on the colour characterization of LCDs and OLEDs, Hong Kong Polytechnic
University.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.models.breaks import find_break, piecewise_levels
from chromatrix.models.model import GAMMA, Response, check_levels, check_range
from chromatrix.models.samples import Rows, Samples, combinations

_EXPONENTS = (0.01, 12.0)


@dataclass(frozen=True, eq=False)
class Piecewise(Response):
    """XYZ = black + Σ each channel's power laws + the crosstalk of the drive's cell."""

    levels: Floats
    """By channel: 0, M, N and 1."""
    light: Floats
    """By channel and level, the XYZ above black."""
    gamma: Floats
    """By channel and span between levels, the exponents of X, Y and Z."""
    crosstalk: Floats
    """By cell, the XYZ for each of 1, RG, RB, GB and RGB."""
    black: Floats

    SHAPES: ClassVar = {
        "levels": (3, 4),
        "light": (3, 4, 3),
        "gamma": (3, 3, 3),
        "crosstalk": (3, 3, 3, 5, 3),
        "black": (3,),
    }

    def check(self) -> None:
        for levels in self.levels:
            check_levels(levels)
        check_range(self.gamma, *_EXPONENTS, "gamma")

    def __call__(self, rgb: Floats) -> Floats:
        cell = [np.searchsorted(self.levels[c, 1:3], rgb[:, c]) for c in range(3)]
        XYZ = self.black + np.einsum("nk,nkc->nc", _products(rgb), self.crosstalk[tuple(cell)])
        for c, span in enumerate(cell):
            low, drive, high = (
                level[:, np.newaxis] ** self.gamma[c, span]
                for level in (self.levels[c, span], rgb[:, c], self.levels[c, span + 1])
            )
            rise = self.light[c, span + 1] - self.light[c, span]
            XYZ += self.light[c, span] + rise * (drive - low) / (high - low)
        return np.asarray(XYZ)


def piecewise_rows(samples: Samples) -> Rows:
    """The 64 patches. Of a larger grid they are those nearest the levels that the ramps ask for."""
    levels = []
    for channel, measured in enumerate(samples.grid):
        wanted = piecewise_levels(find_break(*samples.ramp(channel)))
        if len(measured) >= 4:
            N = 2 + np.abs(measured[2:-1] - wanted[2]).argmin()
            M = 1 + np.abs(measured[1:N] - wanted[1]).argmin()
            wanted = measured[[0, M, N, -1]]
        levels.append(wanted)
    return samples.rows_near(combinations(levels), "piecewise")


def fit_piecewise(samples: Samples) -> Piecewise:
    chart = samples[piecewise_rows(samples)]
    rgb, XYZ = chart.rgb.reshape(4, 4, 4, 3), chart.XYZ.reshape(4, 4, 4, 3)
    black = XYZ[0, 0, 0]
    levels = np.array([rgb[:, 0, 0, 0], rgb[0, :, 0, 1], rgb[0, 0, :, 2]])
    levels[:, 0], levels[:, -1] = 0, 1
    light = np.array([XYZ[:, 0, 0], XYZ[0, :, 0], XYZ[0, 0, :]]) - black
    light[:, 0] = 0
    gamma = _exponents(levels, light)
    crosstalk = np.zeros((3, 3, 3, 5, 3))
    excess = XYZ - Piecewise(levels, light, gamma, crosstalk, black)(chart.rgb).reshape(XYZ.shape)
    for cell in np.ndindex(3, 3, 3):
        corners = tuple(slice(index, index + 2) for index in cell)
        terms = _products(rgb[corners].reshape(8, 3))
        crosstalk[cell] = np.linalg.lstsq(terms, excess[corners].reshape(8, 3))[0]
    return Piecewise(levels, light, gamma, crosstalk, black)


def _exponents(levels: Floats, light: Floats) -> Floats:
    """The power law through M and N serves both spans below N; the one through N and 1, the last.

    A component lost in the noise, such as the Z of red, has no law of its own.
    """
    logarithm = np.log(light[:, 1:], out=np.full((3, 3, 3), np.nan), where=light[:, 1:] > 0)
    slope = np.diff(logarithm, axis=1) / np.diff(np.log(levels[:, 1:]))[..., np.newaxis]
    return np.asarray(np.nan_to_num(slope, nan=GAMMA).clip(*_EXPONENTS)[:, [0, 0, 1]])


def _products(rgb: Floats) -> Floats:
    R, G, B = rgb.T
    return np.column_stack([np.ones_like(R), R * G, R * B, G * B, R * G * B])
