"""Breaks: levels at which a channel's ramp abruptly changes course."""

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.models.model import GAMMA

_LOWEST = 48  # counts; below it a ramp shows the toe of its curve, and the instrument's noise
_FEWEST_LEVELS = 9
_SMALLEST_MISFIT = 0.003  # of full drive, at the level where a smooth curve fits worst
_GAIN = 4.0  # how many times a break must cut the RMS misfit


def find_break(levels: Floats, XYZ: Floats) -> float | None:
    """The drive at which a ramp breaks, if it does. `levels` rise, and `XYZ` has a row for each.

    The ramp's 2.2th root is fitted by a parabola, and again with a knee or a step at each count.
    """
    light = (XYZ - XYZ[:1]).sum(axis=1) if levels[:1].sum() == 0 else XYZ.sum(axis=1)
    upper = levels >= 32 / 255
    if upper.sum() < _FEWEST_LEVELS or light.max() <= 0:
        return None
    drive, root = levels[upper], (light[upper].clip(0) / light.max()) ** (1 / GAMMA)

    def misfit(*terms: Floats) -> Floats:
        design = np.column_stack([np.vander(drive, 3), *terms])
        return np.asarray(root - design @ np.linalg.lstsq(design, root)[0])

    if np.abs(misfit()).max() < _SMALLEST_MISFIT:
        return None
    counts = np.arange(max(_LOWEST, round(255 * drive[1])), round(255 * drive[-2]) + 1) / 255
    steps = drive[(drive >= _LOWEST / 255)][:-2]
    knees = [(np.linalg.norm(misfit(np.maximum(drive - at, 0))), at) for at in counts[::-1]]
    # A step has one more parameter than a knee, and must earn it.
    jumps = [(2 * np.linalg.norm(misfit(*break_terms(drive, at).T)), at) for at in steps]
    error, level = min(knees + jumps, key=lambda trial: round(trial[0], 9), default=(np.inf, 0))
    return float(level) if _GAIN * error < np.linalg.norm(misfit()) else None


def break_terms(drive: Floats, level: float) -> Floats:
    """A knee and a step just above `level`, as two columns."""
    return np.column_stack([np.maximum(drive - level, 0), np.clip(255 * (drive - level), 0, 1)])


def piecewise_levels(break_level: float | None) -> Floats:
    """Wu's levels 0, M, N and 1: N is on the break, or else at 128, and M is half of it."""
    N = 128 if break_level is None else round(255 * break_level)
    return np.array([0, N // 2 / 255, N / 255, 1])
