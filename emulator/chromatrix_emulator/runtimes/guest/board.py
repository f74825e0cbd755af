"""Runs on MicroPython's unix port: a board whose hardware is calls over standard input and output.

Arguments: the folder that holds the firmware, the serial number, and the blocks of flash.
"""

import struct
import sys

import vfs

_HEADER = "<Biii"
_BLOCK_SIZE = 4096
_TICKS = 1 << 30

_input = open(0, "rb")  # noqa: SIM115
_output = open(1, "wb")  # noqa: SIM115


def _send(call: str, first: int = 0, second: int = 0, data: "bytes | bytearray" = b"") -> None:
    _output.write(struct.pack(_HEADER, ord(call), first, second, len(data)) + data)


def _receive() -> "tuple[str, int, bytes]":
    header = _input.read(struct.calcsize(_HEADER))
    if not header:
        sys.exit()
    kind, number, _, size = struct.unpack(_HEADER, header)
    return chr(kind), number, _input.read(size)


def _call(
    call: str, first: int = 0, second: int = 0, data: "bytes | bytearray" = b""
) -> "tuple[int, bytes]":
    """The time after the call, and its result."""
    _send(call, first, second, data)
    kind, number, result = _receive()
    if kind == "E":
        raise OSError(number)
    return number, result


class BlockDevice:
    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        buffer[:] = _call("r", block * _BLOCK_SIZE + offset, len(buffer))[1]

    def writeblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        _call("p", block * _BLOCK_SIZE + offset, 0, buffer)

    def ioctl(self, operation: int, argument: int) -> int:
        if operation == 6:
            _call("e", argument)
        return {4: int(sys.argv[3]), 5: _BLOCK_SIZE}.get(operation, 0)


class Board:
    def __init__(self) -> None:
        self.serial_number = sys.argv[2]
        self.i2c = self.clock = self
        flash = BlockDevice()
        try:
            self.fs = vfs.VfsLfs2(flash, progsize=256)
        except OSError:
            vfs.VfsLfs2.mkfs(flash, progsize=256)
            self.fs = vfs.VfsLfs2(flash, progsize=256)

    def write(self, data: bytes) -> None:
        _call("W", 0, 0, data)

    def feed_watchdog(self) -> None:
        """This board has none."""

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        data[:] = _call("I", address, register, data)[1]

    def writeto_mem(self, address: int, register: int, data: "bytes | bytearray") -> None:
        _call("O", address, register, data)

    def sleep_us(self, us: int) -> None:
        _call("S", us)

    def ticks_us(self) -> int:
        return _call("S", 0)[0]

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2


def main() -> None:
    sys.path.append(sys.argv[1])
    from chromatrix_firmware.instrument import Instrument

    instrument = Instrument(Board())
    is_streaming = False
    while True:
        _send("D", is_streaming)
        kind, _, data = _receive()
        if kind == "F":
            instrument.feed(data)
        else:
            is_streaming = instrument.poll()


try:
    main()
except Exception as error:  # left alone, its traceback would go to standard output
    sys.print_exception(error, sys.stderr)
