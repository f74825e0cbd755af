"""Frames in and out, and the signs of life that the host gets during long work."""

from array import array
from binascii import crc32
from struct import pack

from chromatrix_firmware.codec import replies
from chromatrix_firmware.codec.constants import MAX_REQUEST, USB_PACKET, WORKING_INTERVAL_US
from chromatrix_firmware.envelope import CRC_RESIDUE
from chromatrix_firmware.native import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chromatrix_firmware.interfaces import Board

# The receiver's state, in an array so that the viper function can keep it between calls.
_POSITION = const(0)  # in the data at hand
_LENGTH = const(1)  # of the frame so far; one more than the capacity once it has overflowed
_MASK = const(2)  # to apply to the next byte
_CAPACITY = const(3)

_SHORTEST = const(7)
_MOST_FRAMING = const(15)  # three flags, and the sequence number and CRC escaped throughout

# As in `codec.constants`, which a viper function could only look up at run time.
_FLAG = const(0x0A)
_ESCAPE = const(0x7D)
_ESCAPE_MASK = const(0x20)
_CTRL_C = const(0x03)

_WORKING = replies.encode_working()


@micropython.viper
def _scan(data: ptr8, end: int, frame: ptr8, state: ptr32) -> int:
    """Unescape into `frame` up to the flag that ends one. Returns its length, or 0 at the end."""
    position = state[_POSITION]
    length = state[_LENGTH]
    mask = state[_MASK]
    capacity = state[_CAPACITY]
    found = 0
    while position < end and found == 0:
        byte = data[position]
        position += 1
        if byte == _FLAG:
            if length >= _SHORTEST and length <= capacity and mask == 0:
                found = length
            length = 0
            mask = 0
        elif byte == _ESCAPE and mask == 0:
            mask = _ESCAPE_MASK
        else:
            if length < capacity:
                frame[length] = byte ^ mask
            if length <= capacity:
                length += 1
            mask = 0
    state[_POSITION] = position
    state[_LENGTH] = length
    state[_MASK] = mask
    return found


class Receiver:
    """Finds frames in a stream that arrives in any pieces, and drops everything else."""

    def __init__(self) -> None:
        self._frame = bytearray(MAX_REQUEST)
        self._view = memoryview(self._frame)
        self._state = array("i", (0, 0, 0, MAX_REQUEST))

    def feed(self, data: bytes) -> "list[bytes]":
        """The frames that `data` completes: sequence number, message and CRC."""
        frames = []
        self._state[_POSITION] = 0
        while length := _scan(data, len(data), self._frame, self._state):  # type: ignore[arg-type]
            frame = bytes(self._view[:length])
            if crc32(frame) == CRC_RESIDUE:
                frames.append(frame)
        return frames


@micropython.viper
def _escape(data: ptr8, size: int, wire: ptr8, length: int) -> int:
    """Append to the first `length` bytes of `wire`, with flags, escapes and Ctrl-C escaped."""
    position = 0
    while position < size:
        byte = data[position]
        position += 1
        if byte == _FLAG or byte == _ESCAPE or byte == _CTRL_C:  # noqa: SIM109 (no tuples in viper)
            wire[length] = _ESCAPE
            length += 1
            byte ^= _ESCAPE_MASK
        wire[length] = byte
        length += 1
    return length


def to_wire(sequence: bytes, message: bytes) -> memoryview:
    """A frame, built in place: on a Pico each copy costs as much as all the escaping."""
    size = len(message)
    wire = bytearray(2 * size + _MOST_FRAMING)
    crc = pack("<I", crc32(message, crc32(sequence)))
    length = _escape(sequence, 2, wire, 1)  # type: ignore[arg-type]
    length = _escape(message, size, wire, length)  # type: ignore[arg-type]
    length = _escape(crc, 4, wire, length) + 1  # type: ignore[arg-type]
    wire[0] = wire[length - 1] = wire[length] = _FLAG
    # A transfer that ends on a packet boundary stalls some USB stacks, so it gets a spare flag.
    return memoryview(wire)[: length if length % USB_PACKET else length + 1]


class Heartbeat:
    """The clock for work on a request: while it lasts, the host and the watchdog hear from us."""

    def __init__(self, board: "Board") -> None:
        self._board = board
        self._sleep_us = board.clock.sleep_us
        self.ticks_us = board.clock.ticks_us
        self.ticks_diff = board.clock.ticks_diff
        self._sequence = b""
        self._working: memoryview | None = None
        self._last = 0

    def start(self, sequence: bytes) -> None:
        self._sequence = sequence
        self._working = None
        self._last = self.ticks_us()

    def beat(self, ahead_us: int = 0) -> None:
        """Give a sign of life if one is due now, or within `ahead_us`."""
        now = self.ticks_us()
        if not 0 <= self.ticks_diff(now, self._last) <= WORKING_INTERVAL_US - ahead_us:
            self._last = now
            self._board.feed_watchdog()
            if self._sequence:
                self._working = self._working or to_wire(self._sequence, _WORKING)
                self._board.write(self._working)

    def sleep_us(self, us: int) -> None:
        while us > 0:
            step = us if us < WORKING_INTERVAL_US else WORKING_INTERVAL_US  # `min` is a slow call
            self.beat(step)
            self._sleep_us(step)
            us -= step
