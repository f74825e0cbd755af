"""What the generated codec is built on.

MicroPython's `struct` accepts surplus bytes and its `decode` accepts some invalid UTF-8, so the
checks are made here, the same on every runtime.
"""

from array import array
from struct import calcsize, pack, unpack_from

from chromatrix_firmware.codec.constants import MAX_TEXT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class Reader:
    """Takes fields from the front of some bytes, and raises ValueError if they do not fit."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def unpack(self, layout: str, size: int) -> "tuple[int, ...]":
        at = self._at
        self._at = at + size
        if self._at > len(self._data):
            raise ValueError("too short")
        return unpack_from(layout, self._data, at)

    def integers(self, letter: str) -> "tuple[int, ...]":
        layout = "<" + letter * self.unpack("B", 1)[0]
        return self.unpack(layout, calcsize(layout))

    def text(self) -> str:
        (size,) = self.unpack("B", 1)
        data = self._data[self._at : self._at + size]
        self._at += size
        if size > MAX_TEXT or len(data) < size:
            raise ValueError("a text has the wrong length")
        return decode_text(data)

    def texts(self) -> "tuple[str, ...]":
        return tuple(self.text() for _ in range(self.unpack("B", 1)[0]))

    def rest(self) -> bytes:
        data = self._data[self._at :]
        self._at += len(data)
        return data

    def end(self) -> None:
        if self._at != len(self._data):
            raise ValueError("too long")


def unpack_all(layout: str, size: int, data: bytes) -> "Any":
    """The fields of a body that holds only integers, with no Reader to make."""
    if len(data) != size:
        raise ValueError("too short" if len(data) < size else "too long")
    return unpack_from(layout, data)


def decode_text(data: bytes) -> str:
    """Strict UTF-8: no overlong form, no surrogate, nothing past U+10FFFF."""
    if not data or max(data) < 0x80:
        return data.decode()
    try:
        text = data.decode()
        points = [ord(character) for character in text]
        valid = "".join(chr(point) for point in points).encode() == data
    except ValueError:
        valid = False
    if not valid or any(0xD800 <= point <= 0xDFFF for point in points):
        raise ValueError("a text is not UTF-8")
    return text


def pack_integers(letter: str, values: "Sequence[int]") -> bytes:
    # Every port is little-endian. Building a `struct` format would take five times as long.
    return pack("B", len(values)) + array(letter, values)


def pack_text(text: str) -> bytes:
    data = text.encode()
    return bytes((len(data),)) + data


def pack_texts(texts: "Sequence[str]") -> bytes:
    return bytes((len(texts),)) + b"".join(pack_text(text) for text in texts)
