"""Fitting the smooth model: Gauss-Newton steps from a `gogo` fit, learning priors on the way."""

from collections.abc import Callable

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.colorimetry import lab
from chromatrix.models.breaks import break_terms, find_break
from chromatrix.models.gog import fit_gog
from chromatrix.models.model import GAMMA
from chromatrix.models.regression import Posterior, Variances
from chromatrix.models.samples import Mask, Samples
from chromatrix.models.smooth import (
    COUNTS,
    MOST_CENTERS,
    Smooth,
    XYZ_from_lab,
    kernels,
    look_up,
    mixing_terms,
)

MOST_TO_LEARN_FROM = 500
_STEPS = 10
_HARMONICS = np.arange(1, 21)
_IGNORED = 1e7  # the variance of a patch that is to have no say

# The groups of parameters, and how far each is expected to move from the gogo fit.
_GAMMA, _TOE, _SHARED_TONE, _OWN_TONE, _BREAK, _PRIMARIES, _TINT, _LOAD, _WHITE_SUBPIXEL = range(9)
_START = Variances(
    kernels=np.tile([0.02, 0.05, 0.05, 0.05], (3, 1)),  # in ΔE*ab², and the last is noise
    groups=np.array([0.05, 0.03, 0.005, 0.001, 0.1, 0.1, 0.02, 0.01, 0.01]) ** 2,
)
_MIXING_GROUPS = np.repeat([_PRIMARIES] * 4 + [_TINT] * 3 + [_LOAD] * 3 + [_WHITE_SUBPIXEL], 3)


class SmoothFit:
    """A fit in progress. Its parameters are changes to the tone curves, then to the mixing."""

    def __init__(self, samples: Samples, variances: Variances | None = None) -> None:
        """Given `variances` are kept; otherwise they are learnt."""
        self._rgb, self._learning = samples.rgb, variances is None
        self.variances = variances or Variances(10 * _START.kernels, 10 * _START.groups)
        self.gogo = fit_gog(samples, with_black=True)
        self.white = np.maximum(self.gogo(np.ones((1, 3)))[0], samples.scale / 10)
        self._measured = lab(samples.XYZ, self.white)
        # Start from pure powers: gogo's offsets bend to fit crosstalk, and spoil the darks.
        halfway = self.gogo.tone(np.full(3, 0.5)).clip(0.01, 0.9)
        self._curves = COUNTS[:, np.newaxis] ** (-np.log2(halfway) / GAMMA)
        self._mixing = np.vstack([self.gogo.black, self.gogo.primaries, np.zeros((7, 3))])
        self._mixing /= self.white
        self._bends, groups = _bends(samples)
        self._bends_here = np.array([look_up(bend, self._rgb) for bend in self._bends])
        self._groups = np.concatenate([groups, _MIXING_GROUPS])
        self._parameters = np.zeros(len(self._groups))
        self._kernels = np.concatenate([kernels(self._rgb, self._rgb), [np.eye(len(samples))]])

    def step(self, ignored: Mask | bool = False) -> None:
        residuals, design = self._residuals(self._parameters), self._design()
        doubt = np.broadcast_to(_IGNORED * ignored, len(self._rgb))
        observed = residuals + design @ self._parameters
        posterior = Posterior(observed, design, self._groups, self._kernels, self.variances, doubt)
        cost = posterior.cost(self._parameters, residuals)
        for fraction in (1, 0.5, 0.25, 0.1, 0):
            trial = self._parameters + fraction * (posterior.parameters - self._parameters)
            residuals = self._residuals(trial)
            if posterior.cost(trial, residuals) <= cost:
                break
        self._parameters, self._posterior = trial, posterior
        self._weights = np.einsum(
            "ok,on->kno", self.variances.kernels[:, :-1], posterior.solve(residuals)
        )
        if self._learning:
            self.variances = posterior.better_variances(_START)

    def left_out(self) -> tuple[Floats, Floats]:
        """Each patch's XYZ as the others predict it, and the miss in standard deviations."""
        residuals, surprise = self._posterior.left_out()
        return XYZ_from_lab(self._measured - residuals, self.white), surprise

    def response(self) -> Smooth:
        return Smooth(*self._trend(self._parameters), self.white, self._rgb, self._weights)

    def _trend(self, parameters: Floats) -> tuple[Floats, Floats]:
        bends, mixing = np.split(parameters, [len(self._bends)])
        curves = self._curves + np.tensordot(bends, self._bends, 1)
        return curves, self._mixing + mixing.reshape(-1, 3)

    def _residuals(self, parameters: Floats) -> Floats:
        curves, mixing = self._trend(parameters)
        return (self._measured - lab(mixing_terms(look_up(curves, self._rgb)) @ mixing, 1.0)).T

    def _design(self) -> Floats:
        """By output and patch, the derivative of the trend by each parameter."""
        curves, mixing = self._trend(self._parameters)
        roots = look_up(curves, self._rgb)
        terms = mixing_terms(roots)
        by_root = _slopes(lambda roots: lab(mixing_terms(roots) @ mixing, 1.0), roots)
        by_XYZ = _slopes(lambda XYZ: lab(XYZ, 1.0), terms @ mixing)
        by_bend = np.einsum("cno,bnc->onb", by_root, self._bends_here)
        by_mixing = np.einsum("cno,nt->ontc", by_XYZ, terms).reshape(3, len(roots), -1)
        return np.concatenate([by_bend, by_mixing], axis=2)


def fit_smooth(samples: Samples) -> tuple[Smooth, Floats]:
    """The model, and each patch's XYZ as predicted without that patch.

    The cost grows with the cube of the patches. Of a large set, a random part therefore sets the
    variances, and the fit itself takes the ramps and greys first.
    """
    shuffled = np.random.default_rng(0).permutation(len(samples))
    rows = np.sort(shuffled[:MOST_TO_LEARN_FROM])
    fit = SmoothFit(samples[rows])
    for _ in range(_STEPS):
        fit.step()
    if len(rows) < len(samples):
        rgb = samples.rgb[shuffled]
        landmark = ((rgb == 0) | (rgb == rgb.max(axis=1, keepdims=True))).all(axis=1)
        rows = np.sort(shuffled[np.argsort(~landmark, kind="stable")[:MOST_CENTERS]])
        fit = SmoothFit(samples[rows], fit.variances)
        for _ in range(3):
            fit.step()
    response = fit.response()
    predicted = response(samples.rgb)
    predicted[rows] = fit.left_out()[0]
    return response, predicted


def _bends(samples: Samples) -> tuple[Floats, list[int]]:
    """The shapes that can be added to the tone curves, by count and channel, and their groups."""
    sines = np.sin(np.pi * np.outer(COUNTS, _HARMONICS)) / _HARMONICS**1.5
    x, together = COUNTS[:, np.newaxis], np.ones(3)
    families = [
        (x * np.log(x.clip(1e-9)), together, _GAMMA),
        (x ** (1 / GAMMA) * (1 - x) ** 4, together, _TOE),  # a linear foot, as in sRGB
        (sines, together, _SHARED_TONE),
    ]
    for channel, alone in enumerate(np.eye(3)):
        families.append((sines, alone, _OWN_TONE))
        if (level := find_break(*samples.ramp(channel))) is not None:
            families.append((break_terms(COUNTS, level), alone, _BREAK))
    bends = [np.outer(shape, channels) for shapes, channels, _ in families for shape in shapes.T]
    return np.array(bends), [group for shapes, _, group in families for _ in shapes.T]


def _slopes(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    """The derivative of a function of rows by each of their three columns."""
    return np.array([function(at + step) - function(at - step) for step in 1e-7 * np.eye(3)]) / 2e-7
