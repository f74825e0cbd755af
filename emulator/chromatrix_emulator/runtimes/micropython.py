"""The firmware on MicroPython's unix port, in a process whose hardware is calls back to this one.

`guest/board.py` is the other end. The file system there is MicroPython's own littlefs.
"""

import struct
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

import chromatrix_firmware
from chromatrix.errors import InputError
from chromatrix_emulator.flash import BLOCK_SIZE
from chromatrix_emulator.hardware import Hardware
from chromatrix_emulator.runtimes.lockstep import Lockstep

HEAP = "190k"
"""About what a Pico has free."""

_HEADER = struct.Struct("<ciii")  # what is wanted, two numbers, and the length of the data
_GUEST = Path(__file__).parent / "guest" / "board.py"


class MicroPython(Lockstep):
    def __init__(self, hardware: Hardware) -> None:
        super().__init__(hardware)
        if not find_spec("micropython_unix"):
            raise InputError(
                "runtime=micropython needs chromatrix's `micropython` extra, "
                "which exists for Linux on x86-64 and macOS on arm64."
            )
        firmware = Path(chromatrix_firmware.__file__).parent.parent
        blocks = len(hardware.flash.image) // BLOCK_SIZE
        arguments = [str(_GUEST), str(firmware), hardware.serial_number, str(blocks)]
        self._errors = TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-m", "micropython_unix", "-X", f"heapsize={HEAP}", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,  # Ctrl-C is for the host program
        )
        assert self._process.stdin
        assert self._process.stdout
        self._to_guest, self._from_guest = self._process.stdin, self._process.stdout
        try:
            self._serve()
        except BaseException:
            self.close()
            raise

    def send(self, data: bytes) -> None:
        for start in range(0, len(data), 512):  # as through the Pico's input buffer
            self._tell(b"F", 0, data[start : start + 512])
            self._serve()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._to_guest, self._from_guest, self._errors):
            with suppress(OSError):
                stream.close()

    def _poll(self) -> bool:
        self._tell(b"P", 0, b"")
        return bool(self._serve())

    def _serve(self) -> int:
        """Be the guest's hardware until it is done, and return its result."""
        while True:
            header = self._from_guest.read(_HEADER.size)
            if len(header) < _HEADER.size:
                self._errors.seek(0)
                last_words = self._errors.read().decode(errors="replace").split()
                raise OSError(f"MicroPython stopped: {' '.join(last_words)}")
            call, first, second, size = _HEADER.unpack(header)
            data = self._from_guest.read(size)
            if call == b"D":
                return int(first)
            try:
                result = self._perform(call, first, second, data)
            except OSError as error:
                if not self._hardware.flash.is_powered:
                    raise OSError("the instrument lost its power") from None
                self._tell(b"E", error.errno or 5, b"")
            else:
                self._tell(b"R", self._hardware.ticks_us(), result)

    def _perform(self, call: bytes, first: int, second: int, data: bytes) -> bytes:
        hardware = self._hardware
        match call:
            case b"W":
                self._output += data
            case b"S":
                hardware.sleep_us(first)
            case b"I":
                buffer = bytearray(data)
                hardware.readfrom_mem_into(first, second, buffer)
                return bytes(buffer)
            case b"O":
                hardware.writeto_mem(first, second, data)
            case b"r":
                return hardware.flash.read(first, second)
            case b"p":
                hardware.flash.program(first, data)
            case b"e":
                hardware.flash.erase(first)
        return b""

    def _tell(self, kind: bytes, number: int, data: bytes) -> None:
        with suppress(BrokenPipeError):  # the next read finds out why
            self._to_guest.write(_HEADER.pack(kind, number, 0, len(data)) + data)
            self._to_guest.flush()


boot = MicroPython
