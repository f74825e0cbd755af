"""Exact linear algebra on flat, row-major lists of integers, for work off the hot path."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def rounded(numerator: int, denominator: int) -> int:
    """The nearest integer to a ratio, with halves rounded up."""
    return (2 * numerator + denominator) // (2 * denominator)


def product(left: "Sequence[int]", right: "Sequence[int]") -> "list[int]":
    """An m×3 matrix times a 3×n."""
    n = len(right) // 3
    return [
        left[row] * right[k] + left[row + 1] * right[n + k] + left[row + 2] * right[2 * n + k]
        for row in range(0, len(left), 3)
        for k in range(n)
    ]


def adjugate(m: "Sequence[int]") -> "list[int]":
    """The inverse of a 3×3, times its determinant."""
    return [
        m[(k + 3) % 9 + (i + 1) % 3] * m[(k + 6) % 9 + (i + 2) % 3]
        - m[(k + 3) % 9 + (i + 2) % 3] * m[(k + 6) % 9 + (i + 1) % 3]
        for i in range(3)
        for k in (0, 3, 6)
    ]


def determinant(m: "Sequence[int]") -> int:
    return product(m[:3], adjugate(m))[0]


def norm(m: "Sequence[int]") -> int:
    """The largest sum of magnitudes in a row of a 3×3."""
    return max(abs(m[row]) + abs(m[row + 1]) + abs(m[row + 2]) for row in (0, 3, 6))


def is_singular(m: "Sequence[int]", condition: int) -> bool:
    """Whether a 3×3 has no inverse, or a condition number of at least `condition`."""
    return norm(m) * norm(adjugate(m)) >= condition * abs(determinant(m))
