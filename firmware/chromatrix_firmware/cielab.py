"""CIE 1976 colour difference in integers."""

from chromatrix_firmware.codec.constants import DELTA_E_ONE
from chromatrix_firmware.linear import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_BITS = 24


def delta_e(first: "Sequence[int]", second: "Sequence[int]", white: "Sequence[int]") -> int:
    """ΔE*ab in steps of 1/DELTA_E_ONE, between two XYZ seen beside a positive `white`."""
    x, y, z = (_compress(a, w) - _compress(b, w) for a, b, w in zip(first, second, white))
    square = (116 * y) ** 2 + (500 * (x - y)) ** 2 + (200 * (y - z)) ** 2
    return rounded(_root(square, 2) * DELTA_E_ONE, 1 << _BITS)


def _compress(value: int, white: int) -> int:
    """CIELAB's f(value / white): a cube root above (6/29)³, and its tangent below."""
    if 24389 * value > 216 * white:
        return _root((value << 3 * _BITS) // white, 3)
    return rounded((24389 * value + 432 * white) << _BITS, 3132 * white)


def _root(value: int, degree: int) -> int:
    """The largest integer whose power is no more than `value`, by Newton's method from above."""
    root = 1
    while root**degree <= value:
        root <<= 4
    while root**degree > value:
        root = ((degree - 1) * root + value // root ** (degree - 1)) // degree
    return root
