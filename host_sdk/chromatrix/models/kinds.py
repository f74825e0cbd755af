"""The kinds of model. To add one, write its response and its fit, and list it here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.models.gog import Gog, fit_gog
from chromatrix.models.grid import Grid, fit_grid, grid_rows
from chromatrix.models.model import Response
from chromatrix.models.piecewise import Piecewise, fit_piecewise, piecewise_rows
from chromatrix.models.ramps import Ramps, fit_plcc, fit_plvc, ramp_rows
from chromatrix.models.samples import Rows, Samples
from chromatrix.models.smooth import Smooth
from chromatrix.models.smooth_fit import fit_smooth

_FOLDS = 4
_MOST_IN_FOLDS = 600

Trial = tuple[Response, Floats]
"""A fit, and each patch's XYZ as predicted without that patch: NaN if the model must have it."""


@dataclass(frozen=True)
class Kind:
    response: type[Response]
    trial: Callable[[Samples], Trial]


def _by_folds(fit: Callable[[Samples], Response], samples: Samples) -> Trial:
    """For a model that takes any patches."""
    predicted = np.full_like(samples.XYZ, np.nan)
    rows = np.random.default_rng(0).permutation(len(samples))[:_MOST_IN_FOLDS]
    for held_out in np.array_split(rows, _FOLDS):
        predicted[held_out] = fit(samples[np.setdiff1d(rows, held_out)])(samples.rgb[held_out])
    return fit(samples), predicted


def _on_the_rest(
    fit: Callable[[Samples], Response], needed: Callable[[Samples], Rows], samples: Samples
) -> Trial:
    """For a model made from particular patches."""
    response = fit(samples)
    predicted = response(samples.rgb)
    predicted[needed(samples)] = np.nan
    return response, predicted


KINDS = {
    "gog": Kind(Gog, partial(_by_folds, fit_gog)),
    "gogo": Kind(Gog, partial(_by_folds, partial(fit_gog, with_black=True))),
    "plcc": Kind(Ramps, partial(_on_the_rest, fit_plcc, ramp_rows)),
    "plvc": Kind(Ramps, partial(_on_the_rest, fit_plvc, ramp_rows)),
    "piecewise": Kind(Piecewise, partial(_on_the_rest, fit_piecewise, piecewise_rows)),
    "lut": Kind(Grid, partial(_on_the_rest, fit_grid, grid_rows)),
    "smooth": Kind(Smooth, fit_smooth),
}
