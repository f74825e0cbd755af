"""Regression with a parametric trend and a Gaussian process on what the trend leaves.

Each of L*, a* and b* is the trend plus its own process, whose covariance is a weighted sum of
fixed kernels. The trend's parameters have Gaussian priors in groups. Every weight and every group's
variance is set by MacKay's fixed-point rule, which climbs the marginal likelihood without a search.
"""

from dataclasses import dataclass

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.models.samples import Rows

_TRUST = 0.5  # how many observations the starting variances are worth


@dataclass(frozen=True, eq=False)
class Variances:
    kernels: Floats
    """By output, the weight of each kernel."""
    groups: Floats
    """The prior variance of each group of parameters."""


class Posterior:
    """What n observations of three outputs say about p parameters and the process."""

    def __init__(
        self,
        observed: Floats,
        design: Floats,
        groups: Rows,
        kernels: Floats,
        variances: Variances,
        doubt: Floats,
    ) -> None:
        """`observed` is 3×n, `design` 3×n×p and `kernels` k×n×n. `doubt` is n added variances."""
        self._groups, self._kernels, self._variances = groups, kernels, variances
        self._doubt = doubt
        self._prior = variances.groups[groups]
        self._inverse = np.array(
            [_inverse(np.tensordot(row, kernels, 1) + np.diag(doubt)) for row in variances.kernels]
        )
        self._whitened = self._inverse @ design
        flat = self._whitened.reshape(-1, len(groups))
        self._covariance = _inverse(flat.T @ design.reshape(flat.shape) + np.diag(1 / self._prior))
        self.parameters: Floats = self._covariance @ (observed.ravel() @ flat)
        self.weights = self.solve(observed - design @ self.parameters)

    def solve(self, residuals: Floats) -> Floats:
        """The weights of the kernels' columns with which the process explains `residuals`."""
        return np.asarray((self._inverse @ residuals[..., np.newaxis])[..., 0])

    def cost(self, parameters: Floats, residuals: Floats) -> float:
        """Twice the negative log posterior, up to a constant."""
        return float(
            (residuals * self.solve(residuals)).sum() + (parameters**2 / self._prior).sum()
        )

    def left_out(self) -> tuple[Floats, Floats]:
        """Each observation less its prediction from the others, and that in standard deviations."""
        shared = np.einsum("anp,bnp->nab", self._whitened @ self._covariance, self._whitened)
        own = np.einsum("ann->na", self._inverse)
        covariance = np.linalg.inv(own[..., np.newaxis] * np.eye(3) - shared)
        residuals = np.einsum("nab,bn->na", covariance, self.weights)
        covariance -= self._doubt[:, np.newaxis, np.newaxis] * np.eye(3)
        scaled = np.linalg.solve(covariance, residuals[..., np.newaxis])[..., 0]
        return residuals, np.sqrt(np.abs((residuals * scaled).sum(axis=1)))

    def better_variances(self, start: Variances) -> Variances:
        """One step of the rule: a variance is what it explains, over the freedom that it uses.

        a* and b* share theirs.
        """
        precision = self._inverse - self._whitened @ self._covariance @ self._whitened.mT
        weights, flat = self._variances.kernels, self._kernels.reshape(len(self._kernels), -1)
        explained = weights**2 * ((self.weights @ self._kernels) * self.weights).sum(axis=2).T
        freedom = weights * (precision.reshape(3, -1) @ flat.T)
        explained[1:], freedom[1:] = explained[1:].sum(axis=0), freedom[1:].sum(axis=0)
        in_groups, used = (
            np.bincount(self._groups, each, len(start.groups))
            for each in (self.parameters**2, 1 - self._covariance.diagonal() / self._prior)
        )
        return Variances(
            (explained + _TRUST * start.kernels) / (freedom + _TRUST),
            (in_groups + _TRUST * start.groups) / (used + _TRUST),
        )


def _inverse(matrix: Floats) -> Floats:
    """Of a positive definite matrix, in a third of the time that a general inverse takes."""
    from scipy.linalg.lapack import dpotrf, dpotri

    factor, failed = dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError
    lower = dpotri(factor, lower=True)[0]
    return np.asarray(lower + np.tril(lower, -1).T)
