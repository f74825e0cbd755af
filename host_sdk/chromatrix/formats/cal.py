"""CAL: one calibration curve a channel, for a video card's table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats, frozen_array
from chromatrix.errors import InputError
from chromatrix.files import PathLike, write_atomically
from chromatrix.formats.cgats import format_cgats
from chromatrix.formats.table import Table
from chromatrix.formats.tables import parse_tables
from chromatrix.formats.text import file_error, read_text

_FIELDS = ("RGB_I", "RGB_R", "RGB_G", "RGB_B")


@dataclass(frozen=True, eq=False)
class Curves:
    """The red, green and blue drive to send for each input level; linear between levels."""

    levels: Floats
    """Increasing, on a scale of 0 to 1."""
    rgb: Floats
    """One row a level."""

    def __post_init__(self) -> None:
        levels = frozen_array(self.levels, (None,), "The levels")
        if len(levels) < 2 or (np.diff(levels) <= 0).any():
            raise InputError("Curves need at least two levels, in increasing order.")
        object.__setattr__(self, "levels", levels)
        object.__setattr__(self, "rgb", frozen_array(self.rgb, (len(levels), 3), "The curves"))

    def at(self, levels: ArrayLike) -> Floats:
        """The three curves' values, one row a level."""
        inputs = np.asarray(levels, dtype=np.float64)
        return np.stack([np.interp(inputs, self.levels, curve) for curve in self.rgb.T], axis=-1)

    def evenly_spaced(self, least: int) -> "Curves":
        """These curves if their levels run evenly from 0 to 1, and else resampled so."""
        if np.allclose(self.levels, np.linspace(0, 1, len(self.levels)), atol=1e-5):
            return self
        levels = np.linspace(0, 1, max(least, len(self.levels)))
        return Curves(levels, self.at(levels))


def read_cal(path: PathLike) -> Curves:
    """The curves of a CAL file, or those that a TI3 was measured through."""
    for table in parse_tables(path, read_text(path)):
        if curves := curves_in(table):
            return curves
    raise file_error(path, f"there are no calibration curves: no table has {' '.join(_FIELDS)}.")


def write_cal(path: PathLike, curves: Curves) -> None:
    """Write curves for ArgyllCMS's `dispwin`, which takes even levels and drives of 0 to 1."""
    write_atomically(path, format_cal(curves))


def curves_in(table: Table) -> Curves | None:
    columns = [column for field in _FIELDS if (column := table.find(field)) is not None]
    if len(columns) < len(_FIELDS):
        return None
    values = table.numbers(columns)
    if len(values) < 2:
        raise table.error("calibration curves need at least two rows.")
    if (falls := np.flatnonzero(np.diff(values[:, 0]) <= 0)).size:
        raise table.error("RGB_I must increase from row to row.", falls[0] + 1)
    return Curves(values[:, 0], values[:, 1:])


def format_cal(curves: Curves) -> str:
    curves = curves.evenly_spaced(256)
    keywords = {"DESCRIPTOR": "Calibration curves", "DEVICE_CLASS": "DISPLAY", "COLOR_REP": "RGB"}
    rows = np.column_stack([curves.levels, np.clip(curves.rgb, 0, 1)])
    return format_cgats("CAL", keywords, _FIELDS, rows)
