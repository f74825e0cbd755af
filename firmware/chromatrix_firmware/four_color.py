"""The four-colour method of ASTM E1455, in exact integers.

It runs once for a display, so it uses long integers freely and rounds only at the end.
"""

from chromatrix_firmware.codec.constants import MATRIX_BITS
from chromatrix_firmware.linear import adjugate, product, rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Vector = Sequence[int]

# A primary with less than one part in this of white was not on the display when white was read.
_LEAST_SHARE = 200


def four_color(
    chromaticities: "Sequence[Vector]", luminances: "Vector", measured: "Sequence[Vector]"
) -> "list[int] | None":
    """R as a record holds it, or None if the readings do not determine it.

    Each argument lists red, green, blue and white: the reference's x, y, z on any scale, its Y,
    and our own XYZ in the units of that Y.
    """
    reference = _columns(chromaticities)
    inverse = adjugate(_columns(measured))
    wanted = product(adjugate(reference), chromaticities[3])
    found = product(inverse, measured[3])
    if not (_is_inside(wanted, chromaticities) and _is_inside(found, measured)):
        return None

    # Each primary's gain is wanted/found. Scale does not matter yet, so clear the denominators.
    gains = [wanted[i] * found[i - 1] * found[i - 2] for i in range(3)]
    relative = product([reference[i] * gains[i % 3] for i in range(9)], inverse)

    # The sum over the four patches of Y / (row 2 · XYZ), as one fraction.
    numerator, denominator = 0, 1
    for Y, XYZ in zip(luminances, measured):
        ours = product(relative[3:6], XYZ)[0]
        numerator, denominator = numerator * ours + Y * denominator, denominator * ours
    if denominator == 0:
        return None
    return [rounded((entry * numerator) << MATRIX_BITS, 4 * denominator) for entry in relative]


def _columns(corners: "Sequence[Vector]") -> "list[int]":
    return [corners[column][row] for row in range(3) for column in range(3)]


def _is_inside(amounts: "Vector", primaries: "Sequence[Vector]") -> bool:
    """Whether white lies in the triangle, given how much of each primary it holds, to any scale."""
    shares = [amounts[i] * sum(primaries[i]) for i in range(3)]
    whole = sum(shares)
    return all(_LEAST_SHARE * share * whole > whole * whole for share in shares)
