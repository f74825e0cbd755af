"""What a model is fitted on, and the ramps and grids that lie within it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chromatrix.arrays import Floats
from chromatrix.errors import FitError

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]

CHANNELS = ("red", "green", "blue")
NEAR = 4.5 / 255
"""A patch this close to a grid point, in every channel, stands for it."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Drive values and the XYZ read for them, one row a patch."""

    rgb: Floats
    XYZ: Floats

    def __len__(self) -> int:
        return len(self.rgb)

    def __getitem__(self, rows: Rows | Mask) -> "Samples":
        return Samples(self.rgb[rows], self.XYZ[rows])

    def averaged(self) -> "Samples":
        """One row for each drive, in order of red, green and blue."""
        rgb, group = np.unique(self.rgb.round(5), axis=0, return_inverse=True)
        total = np.zeros_like(rgb)
        np.add.at(total, group.ravel(), self.XYZ)
        return Samples(rgb, total / np.bincount(group.ravel())[:, np.newaxis])

    @cached_property
    def scale(self) -> Floats:
        """A stand-in for white that neither needs a white patch nor follows a spoiled one."""
        bright = np.quantile(self.XYZ, 0.9, axis=0)
        return np.asarray(np.maximum(bright, bright.max() / 10))

    def on_ramp(self, channel: int) -> Mask:
        """The patches that drive no other channel, black among them."""
        return np.asarray(~np.delete(self.rgb, channel, axis=1).any(axis=1))

    def ramp(self, channel: int) -> tuple[Floats, Floats]:
        """A channel's levels in order, and the XYZ at each."""
        ramp = self[self.on_ramp(channel)].averaged()
        return ramp.rgb[:, channel], ramp.XYZ

    def rows_near(self, rgb: Floats, model: str) -> Rows:
        """The patch that stands for each drive, all of which `model` needs."""
        rows, found = self._nearest(rgb)
        if not found.all():
            raise FitError(
                f"The {model} model needs the patches {spell(rgb[~found])}. "
                "Measure them, or choose a model that takes any patches, such as smooth."
            )
        return rows

    @cached_property
    def grid(self) -> list[Floats]:
        """The most levels of each channel of which every combination was measured."""
        levels = [self._edge_levels(channel) for channel in range(3)]
        found = self._nearest(combinations(levels))[1].reshape([len(axis) for axis in levels])
        while not found.all() and max(found.shape) > 2:
            _, channel, index = min(
                (found.take(index, channel).mean(), channel, index)
                for channel in range(3)
                for index in range(1, found.shape[channel] - 1)
            )
            levels[channel] = np.delete(levels[channel], index)
            found = np.delete(found, index, channel)
        return levels

    def _edge_levels(self, channel: int) -> Floats:
        """The levels of a ramp that were also measured with both other channels at full drive."""
        levels = self.ramp(channel)[0]
        full = (np.delete(self.rgb, channel, axis=1) > 1 - NEAR).all(axis=1)
        kept = [0.0]
        for level in np.unique(self.rgb[full, channel]) if len(levels) else ():
            level = levels[np.abs(levels - level).argmin()]
            if kept[-1] + NEAR < level < 1 - NEAR:
                kept.append(level)
        return np.array([*kept, 1.0])

    def _nearest(self, rgb: Floats) -> tuple[Rows, Mask]:
        from scipy.spatial import KDTree

        rows = np.asarray(KDTree(self.rgb).query(rgb)[1], dtype=np.intp)
        return rows, np.abs(self.rgb[rows] - rgb).max(axis=1) <= NEAR


def combinations(levels: Sequence[Floats]) -> Floats:
    """Every RGB with red, green and blue from their own levels; blue varies fastest."""
    return np.stack(np.meshgrid(*levels, indexing="ij"), axis=-1).reshape(-1, 3)


def spell(rgb: Floats) -> str:
    """The first few drives in 8-bit counts, for a message."""
    drives = ["({:.0f}, {:.0f}, {:.0f})".format(*255 * drive) for drive in rgb[:8]]
    return ", ".join(drives) + (f" and {len(rgb) - 8} more" if len(rgb) > 8 else "")
