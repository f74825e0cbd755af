"""The names that MicroPython's compiler treats specially, in a form that CPython can run.

MicroPython recognises `const(...)`, `@micropython.viper` and the pointer casts by their spelling
and never looks at these definitions. On CPython a viper function is ordinary Python, and a
pointer is the buffer itself, so pass each pointer a buffer of its own width: `bytearray` for
`ptr8`, `array("H")` for `ptr16`, `array("i")` for `ptr32`.

A kernel gives the same bits everywhere if it keeps two rules. No value leaves the signed 32-bit
range, because the Pico wraps and the other runtimes do not. No negative value is read through a
pointer, because 64-bit ports do not extend its sign.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import TypeAlias, TypeVar

    T = TypeVar("T")
    ptr8: TypeAlias = bytearray
    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = array[int]


def const(value: "T") -> "T":
    return value


class micropython:
    @staticmethod
    def viper(function: "T") -> "T":
        return function


if not TYPE_CHECKING:
    ptr8 = ptr16 = ptr32 = const
