"""Models that interpolate each channel's ramp, and add the channels."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.errors import FitError
from chromatrix.models.model import GAMMA, Response, check_levels
from chromatrix.models.samples import CHANNELS, NEAR, Rows, Samples


@dataclass(frozen=True, eq=False)
class Ramps(Response):
    """XYZ = black + Σ each channel's light, linear in drive^2.2 between the levels."""

    levels: Floats
    light: Floats
    """By channel and level, the XYZ above black."""
    black: Floats

    SHAPES: ClassVar = {"levels": ("n",), "light": (3, "n", 3), "black": (3,)}

    def check(self) -> None:
        check_levels(self.levels)

    def __call__(self, rgb: Floats) -> Floats:
        channels = (_along(rgb[:, c], self.levels, self.light[c]) for c in range(3))
        return np.asarray(self.black + sum(channels))


def ramp_rows(samples: Samples) -> Rows:
    return np.flatnonzero(np.count_nonzero(samples.rgb, axis=1) <= 1)


def fit_plvc(samples: Samples) -> Ramps:
    """Each primary's chromaticity varies with its level, as measured."""
    black = samples.XYZ[samples.rows_near(np.eye(4, 3, -1), "ramp")[0]]
    ramps = []
    for channel, name in enumerate(CHANNELS):
        levels, XYZ = samples.ramp(channel)
        lit = levels > 0
        if lit.sum() < 2 or levels[-1] < 1 - NEAR:
            raise FitError(
                f"The ramp models need {name} alone at full drive and at a lower level. "
                "Measure them, or choose a model that takes any patches, such as smooth."
            )
        light = np.vstack([np.zeros(3), XYZ[lit] - black])
        light[-1] /= levels[-1] ** GAMMA
        ramps.append((np.r_[0, levels[lit][:-1], 1], light))
    shared = np.unique(np.concatenate([levels for levels, _ in ramps]))
    return Ramps(shared, np.array([_along(shared, *ramp) for ramp in ramps]), black)


def fit_plcc(samples: Samples) -> Ramps:
    """Each primary keeps the chromaticity that it has at full drive."""
    ramps = fit_plvc(samples)
    primaries = ramps.light[:, -1:]
    power = np.maximum((primaries**2).sum(axis=2, keepdims=True), np.finfo(float).tiny)
    tone = (ramps.light * primaries).sum(axis=2, keepdims=True) / power
    return Ramps(ramps.levels, tone * primaries, ramps.black)


def _along(drive: Floats, levels: Floats, light: Floats) -> Floats:
    return np.column_stack([np.interp(drive**GAMMA, levels**GAMMA, T) for T in light.T])
