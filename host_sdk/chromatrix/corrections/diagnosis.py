"""Whether a set of patches can carry a fit, and whether one 3×3 can serve the display."""

from collections.abc import Iterator, Sequence

import numpy as np

from chromatrix.corrections.methods import Method, four_color, least_squares
from chromatrix.corrections.pairing import CORNERS, PRIMARIES, Pairs
from chromatrix.corrections.residuals import Residuals
from chromatrix.errors import FitError

ILL_CONDITIONED = 30.0
"""A display's red, green and blue have a condition number of about 3."""

_SINGULAR = 1e5
_NOT_ADDITIVE = 0.05
_UNEXPLAINED_DUV = 0.002
_UNEXPLAINED_XYZ = 0.03
_OTHER_UNITS = 1.5

WOLED_ADVICE = (
    "On a display with a white subpixel (WOLED), one 3×3 cannot serve every colour: "
    "four-color keeps white and the primaries right, and mixtures may be off."
)


def condition(pairs: Pairs) -> float:
    """How much the worse instrument's patches amplify noise, whatever their brightness."""
    if len(pairs) < 3:
        return np.inf
    return max(
        float(np.linalg.cond(XYZ / np.linalg.norm(XYZ, axis=1, keepdims=True)))
        for XYZ in (pairs.reference, pairs.measured)
    )


def require_spread(pairs: Pairs) -> None:
    """Refuse patches that do not determine a 3×3 by any method."""
    if condition(pairs) < _SINGULAR and (
        pairs.rgb is None or np.linalg.matrix_rank(pairs.rgb) == 3
    ):
        return
    if missing := pairs.missing(PRIMARIES):
        raise FitError(
            f"The patches do not determine a matrix: {_lack(missing)}. "
            "Measure red, green, blue and white with both instruments."
        )
    raise FitError(
        "The readings of red, green and blue are not three different colours. "
        "Check that each patch was on the display when it was read."
    )


def require_patches(method: Method, pairs: Pairs) -> None:
    """Refuse patches that lack what `method` works from."""
    if missing := pairs.missing(method.needs):
        raise FitError(
            f"{method.name} needs {_listed(method.needs)}, but {_lack(missing)}. "
            "Measure them with both instruments, or choose another method."
        )
    if method.uses_luminance and not pairs.has_luminance:
        raise FitError(
            f"{method.name} needs luminance, but one instrument gives every patch the same Y. "
            "Use four-color-relative."
        )


def doubts(method: Method, pairs: Pairs) -> Iterator[str]:
    """Reasons not to trust the fit."""
    if (number := condition(pairs)) >= ILL_CONDITIONED:
        yield (
            f"The patches are ill-conditioned (condition number {number:.0f}): they are too alike, "
            "so noise will spoil saturated colours. Add full red, green and blue."
        )
    if method.uses_luminance:
        yield from _other_units(pairs)
    if pairs.has_luminance:
        yield from _not_additive(pairs) or _unexplained(pairs)


def _other_units(pairs: Pairs) -> list[str]:
    ratio = pairs.reference[:, 1].sum() / pairs.measured[:, 1].sum()
    if 1 / _OTHER_UNITS < ratio < _OTHER_UNITS:
        return []
    return [
        f"The reference's luminance is {ratio:.3g} times the colorimeter's, and the matrix includes "
        "that factor. If one of them is not in cd/m², use four-color-relative."
    ]


def _not_additive(pairs: Pairs) -> list[str]:
    if pairs.missing(CORNERS):
        return []
    if pairs.rgb is not None:
        levels = pairs.rgb[[pairs.corners[corner] for corner in CORNERS]].max(axis=1)
        if np.ptp(levels) > 0.005:
            return []
    excess = min((XYZ[3, 1] / XYZ[:3, 1].sum() - 1 for XYZ in pairs.at(CORNERS)), key=abs)
    if abs(excess) <= _NOT_ADDITIVE:
        return []
    return [
        f"The display is not additive: white is {abs(excess):.0%} "
        f"{'brighter' if excess > 0 else 'darker'} than red, green and blue together. {WOLED_ADVICE}"
    ]


def _unexplained(pairs: Pairs) -> list[str]:
    """Error that no choice of method removes."""
    fitted = least_squares(pairs).apply(pairs.measured)
    misfit = np.linalg.norm(fitted - pairs.reference, axis=1) / np.linalg.norm(pairs.white)
    if misfit.max() > _UNEXPLAINED_XYZ:
        row, size = misfit.argmax(), f"{misfit.max():.0%} of white"
    elif not pairs.missing(CORNERS):
        corrected = four_color(pairs).apply(pairs.measured)
        duv = Residuals.between(pairs.reference, corrected, pairs.white).duv
        if duv.max() <= _UNEXPLAINED_DUV:
            return []
        row, size = duv.argmax(), f"{duv.max():.4f} Δu′v′"
    else:
        return []
    return [
        f"No matrix fits all the patches: {pairs.labels[row]} is off by {size}. "
        f"Measure it again, with the display warmed up. {WOLED_ADVICE}"
    ]


def _lack(missing: Sequence[str]) -> str:
    return f"{_listed(missing)} {'is' if len(missing) == 1 else 'are'} missing"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
