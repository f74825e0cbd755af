"""The gain, offset and gamma model, with and without a black level."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.colorimetry import lab
from chromatrix.models.model import GAMMA, Response, check_range
from chromatrix.models.samples import Samples

_OFFSETS = (-1.0, 0.5)
_GAMMAS = (0.2, 6.0)
_STARTS = (0.5, 1.0, 1.5, GAMMA, 3.0, 4.5)
_ROBUST_FROM = 3.0  # ΔE*ab beyond which a residual counts linearly
_PULL = 0.05  # towards a plain power law, which decides only what the patches leave open


@dataclass(frozen=True, eq=False)
class Gog(Response):
    """XYZ = black + Σ primary · (gain · drive + offset)^γ, where gain = 1 − offset."""

    primaries: Floats
    offset: Floats
    gamma: Floats
    black: Floats

    SHAPES: ClassVar = {"primaries": (3, 3), "offset": (3,), "gamma": (3,), "black": (3,)}

    def check(self) -> None:
        check_range(self.offset, *_OFFSETS, "offset")
        check_range(self.gamma, *_GAMMAS, "gamma")

    def tone(self, rgb: Floats) -> Floats:
        """Each channel's light, 1 at full drive."""
        return _tone(rgb, self.offset, self.gamma)

    def __call__(self, rgb: Floats) -> Floats:
        return np.asarray(self.black + self.tone(rgb) @ self.primaries)


def fit_gog(samples: Samples, with_black: bool = False) -> Gog:
    """Minimise the error in CIELAB over all the patches, with little weight on wild ones."""
    from scipy.optimize import least_squares

    rgb, XYZ = samples.rgb, samples.XYZ / samples.scale
    measured = lab(XYZ, 1.0)
    exponent, primaries = _power_law(rgb, XYZ.clip(0, 4))
    start = np.concatenate([primaries.ravel(), [0] * 3, [exponent] * 3, [0] * 3 * with_black])
    bounds = np.tile([[-np.inf], [np.inf]], len(start))
    bounds[:, 9:15] = np.repeat(np.transpose([_OFFSETS, _GAMMAS]), 3, axis=1)

    def unpack(x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        return x[:9].reshape(3, 3), x[9:12], x[12:15], x[15:] if with_black else np.zeros(3)

    def minimised(error: Callable[[Floats], Floats], first: Floats, steps: int) -> Floats:
        def residuals(x: Floats) -> Floats:
            primaries, offset, gamma, black = unpack(x)
            predicted = black + _tone(rgb, offset, gamma) @ primaries
            return np.concatenate([error(predicted).ravel(), _PULL * (x - start)[9:15]])

        return least_squares(
            residuals,
            first,
            bounds=tuple(bounds),
            loss="soft_l1",
            f_scale=_ROBUST_FROM,
            x_scale="jac",
            ftol=1e-5,
            max_nfev=steps,
        ).x

    # CIELAB is so steep near black that a cut-off there makes false minima; linear light is not.
    rough = minimised(lambda predicted: 100 * (predicted - XYZ), start, 5)
    best = minimised(lambda predicted: lab(predicted, 1.0) - measured, rough, 60)
    primaries, offset, gamma, black = unpack(best)
    return Gog(primaries * samples.scale, offset, gamma, black * samples.scale)


def _power_law(rgb: Floats, XYZ: Floats) -> tuple[float, Floats]:
    """The best of a few exponents, and its primaries. From a distant start the fit gets stuck."""
    primaries: dict[float, Floats] = {
        exponent: np.asarray(np.linalg.lstsq(rgb**exponent, XYZ)[0]) for exponent in _STARTS
    }
    return min(primaries.items(), key=lambda law: np.abs(rgb ** law[0] @ law[1] - XYZ).sum())


def _tone(rgb: Floats, offset: Floats, gamma: Floats) -> Floats:
    return np.asarray(np.maximum((1 - offset) * rgb + offset, 0) ** gamma)
