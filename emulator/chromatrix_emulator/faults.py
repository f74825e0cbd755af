"""Things going wrong on purpose, for testing a host program. A rig has these as `rig.faults`."""

import math
from typing import Literal

from chromatrix.errors import InputError
from chromatrix_emulator.board import Board
from chromatrix_emulator.cable import LinkFaults
from chromatrix_emulator.filesystem import FileSystem
from chromatrix_emulator.flash import BLOCK_SIZE

SENSOR_FAULTS = ("nak", "stuck", "crc")
_FILLER = "/filler"


class Faults:
    """After a power cut or an unplugging, the host gets a LinkError and has to reconnect."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._flash = board.hardware.flash

    @property
    def flash_operations(self) -> int:
        """How many programs and erases there have been, which tells where cuts can fall."""
        return self._flash.operations

    def cut_power(self, operation: int = 1, *, torn: bool = False) -> None:
        """Lose power at the nth flash operation from now: before it, or half-way if `torn`."""
        if operation < 1:
            raise InputError(f"Flash operations count from 1, not from {operation}.")
        self._flash.cut_power(operation, torn=torn)

    def unplug(self, seconds: float = math.inf) -> None:
        """Pull the cable, until `plug_in` or for so many seconds of virtual time."""
        self._board.power_off()
        self._board.returns_at = self._board.hardware.clock.now + seconds

    def plug_in(self) -> None:
        """Push the cable back in."""
        self._board.returns_at = 0.0

    def disturb_link(
        self, to_instrument: LinkFaults | None = None, to_host: LinkFaults | None = None
    ) -> None:
        """Damage frames in each direction from now on. With no arguments, stop."""
        self._board.to_instrument.faults = to_instrument
        self._board.to_host.faults = to_host

    def break_sensor(self, fault: Literal["nak", "stuck", "crc"] | None) -> None:
        """Have the sensor refuse the bus, never finish, or garble its results. None mends it."""
        if fault is not None and fault not in SENSOR_FAULTS:
            raise InputError(f"A sensor's fault is {', '.join(SENSOR_FAULTS)}, not {fault!r}.")
        self._board.hardware.sensor.fault = fault

    def flip_bit(self, address: int, bit: int = 0) -> None:
        """Invert one bit of `rig.flash_image`."""
        if address not in range(len(self._flash.image)) or bit not in range(8):
            raise InputError(f"The flash has no bit {bit} at the address {address}.")
        self._flash.overwrite(address, bytes([self._flash.image[address] ^ 1 << bit]))
        self._flash.may_have_rotted = True

    def fill_flash(self) -> None:
        """Unplug the instrument, fill its flash with a foreign file, and plug it in again."""
        self._board.power_off()
        fs = FileSystem(self._flash)
        for blocks in range(fs.statvfs("/")[3], 0, -1):
            try:
                with fs.open(_FILLER, "ab") as file:
                    file.write(bytes(blocks * (BLOCK_SIZE - 8)))  # a block also holds pointers
            except OSError:
                continue
            return
