"""The matrix C, and what is known of its making."""

from dataclasses import dataclass
from datetime import datetime

from chromatrix.arrays import Floats, frozen_array
from chromatrix.observers import DEFAULT_OBSERVER


@dataclass(frozen=True, eq=False)
class Calibration:
    """A 3×f matrix that takes an instrument's f dark-subtracted signals to one observer's XYZ."""

    matrix: Floats
    """In cd/m² a count."""
    observer: str = DEFAULT_OBSERVER
    method: str = ""
    created: datetime | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "matrix", frozen_array(self.matrix, (3, None), "The calibration"))
