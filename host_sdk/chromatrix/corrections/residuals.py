"""How far readings lie from a reference's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.colorimetry import delta_e00, delta_uv


@dataclass(frozen=True, eq=False)
class Residuals:
    """Differences from the reference, one entry a patch."""

    de00: Floats
    """CIEDE2000, beside the reference's white."""
    duv: Floats
    """Distance in u′v′."""
    dY: Floats
    """As a signed share of the reference's luminance."""

    @classmethod
    def between(cls, reference: Floats, XYZ: Floats, white: Floats) -> Self:
        dY = XYZ[:, 1] / reference[:, 1] - 1
        return cls(delta_e00(reference, XYZ, white), delta_uv(reference, XYZ), dY)

    def summary(self) -> dict[str, float]:
        """The mean and the greatest size of each kind of difference: `mean_de00`, `max_de00`, …"""
        sizes = {"de00": self.de00, "duv": self.duv, "dY": np.abs(self.dY)}
        return {
            f"{statistic}_{kind}": float(reduce(values))
            for kind, values in sizes.items()
            for statistic, reduce in (("mean", np.mean), ("max", np.max))
        }
