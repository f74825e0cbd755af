"""Frames: bytes in, frames out.

A frame is a flag, then a sequence number, a message and a CRC-32 with their special bytes escaped,
then a flag. The scheme is that of PPP (RFC 1662), with the CRC of zlib. The flag is a line feed,
which lets MicroPython fetch a whole frame with one `readline`.
"""

import re
from binascii import crc32
from dataclasses import dataclass

from chromatrix_protocol.constants import ESCAPE, ESCAPE_MASK, FLAG, MAX_REPLY, USB_PACKET

_FLAG = bytes([FLAG])
_SHORTEST = 2 + 1 + 4

# Only 0x03 must be escaped besides the flag and the escape. With every control character escaped,
# a frame also does nothing to a board that sits at its REPL, as another project's Pico may.
_SPECIAL = re.compile(b"[\\x00-\\x1f%c]" % ESCAPE)
_ESCAPED = re.compile(b"[%c](.)" % ESCAPE, re.DOTALL)


@dataclass(frozen=True)
class Frame:
    sequence: int
    """16 bits. A reply repeats its request's."""
    message: bytes

    def to_bytes(self) -> bytes:
        payload = self.sequence.to_bytes(2, "little") + self.message
        payload += crc32(payload).to_bytes(4, "little")
        escaped = _SPECIAL.sub(lambda byte: bytes([ESCAPE, byte[0][0] ^ ESCAPE_MASK]), payload)
        wire = _FLAG + escaped + _FLAG
        # A transfer that ends on a packet boundary stalls some USB stacks.
        return wire if len(wire) % USB_PACKET else wire + _FLAG


@dataclass(frozen=True)
class Junk:
    """Bytes that are no frame: a damaged one, a boot banner, a modem probe."""

    data: bytes


class FrameParser:
    """Finds frames in a stream that arrives in any pieces. Incomplete input is kept for later."""

    def __init__(self, limit: int = MAX_REPLY) -> None:
        self._limit = limit
        self._pending = b""

    def feed(self, data: bytes) -> list[Frame | Junk]:
        *pieces, pending = (self._pending + data).split(_FLAG)
        # Keep enough of an overlong piece for it to be refused when it ends.
        self._pending = pending[: 2 * self._limit + 1]
        return [self._parse(piece) for piece in pieces if piece]

    def _parse(self, piece: bytes) -> Frame | Junk:
        payload = _ESCAPED.sub(lambda pair: bytes([pair[1][0] ^ ESCAPE_MASK]), piece)
        if not _SHORTEST <= len(payload) <= self._limit:
            return Junk(piece)
        if crc32(payload[:-4]) != int.from_bytes(payload[-4:], "little"):
            return Junk(piece)
        return Frame(int.from_bytes(payload[:2], "little"), payload[2:-4])
