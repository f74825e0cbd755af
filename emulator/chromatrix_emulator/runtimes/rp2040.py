"""The compiled firmware under real MicroPython on an emulated Pico W, boot loader and all."""

import os

from chromatrix.errors import InputError
from chromatrix.flashing.boards import BOARDS, PICO_ARCHITECTURE
from chromatrix.flashing.building import build_firmware
from chromatrix.flashing.image import ImageFiles
from chromatrix.flashing.uf2 import read_uf2
from chromatrix.flashing.update import install, is_installed
from chromatrix.flashing.wiring import Wiring
from chromatrix_emulator.flash import BLOCK_SIZE, Flash
from chromatrix_emulator.hardware import Hardware

try:
    from chromatrix_emulator.runtimes.rp2040_chip import BOARD, Chip
except ImportError as error:
    raise InputError(
        'runtime=rp2040 needs rp2040py. Run: pip install "chromatrix[rp2040]"'
    ) from error

IMAGE_VARIABLE = "CHROMATRIX_RP2040_IMAGE"

_START_SECONDS = 8  # the watchdog allows no longer
_LONGEST_WAIT = 10  # nothing on an idle board takes longer to happen


class Rp2040:
    """The rig's time passes as the chip's does. The chip does not age while the host sleeps."""

    def __init__(self, hardware: Hardware, flash: bytes, bus: int = 0) -> None:
        """Power on, with `flash` below the file system. Nothing runs until the host waits."""
        self.chip = Chip(flash, bytes.fromhex(hardware.serial_number))
        self.chip.attach(hardware.sensor, self._pass_time, bus)
        self.chip.watch_storage(self._store)
        self._hardware = hardware
        self._then = 0.0

    def send(self, data: bytes) -> None:
        self.chip.send(data)

    def receive(self, timeout: float) -> bytes:
        chip, clock, flash = self.chip, self._hardware.clock, self._hardware.flash
        deadline = clock.now + timeout
        chip.storage[:] = flash.image  # a fault may have changed it
        while not (output := chip.take()) and flash.is_powered and clock.now < deadline:
            if not chip.idle:
                chip.run(deadline - clock.now + 1e-9)
            else:
                clock.advance(max(deadline - clock.now - _LONGEST_WAIT, 0))
                chip.wait(deadline - clock.now + 1e-9)
            self._pass_time()
        return output

    def close(self) -> None:
        """Each write has already reached the rig's flash."""

    def _pass_time(self) -> None:
        self._hardware.clock.advance(self.chip.now - self._then)
        self._then = self.chip.now

    def _store(self, offset: int, data: bytes | None) -> bool:
        flash = self._hardware.flash
        try:
            if data is None:
                flash.erase(offset // BLOCK_SIZE)
            else:
                flash.program(offset, data)
        except OSError:
            return False
        return True


def boot(hardware: Hardware) -> Rp2040:
    image = os.environ.get(IMAGE_VARIABLE)
    if not image:
        raise InputError(
            "runtime=rp2040 needs MicroPython for the Pico W. Download the .uf2 from "
            f"{BOARDS[BOARD].download}, and set {IMAGE_VARIABLE} to its path."
        )
    runtime = Rp2040(hardware, read_uf2(image, BOARD).flash)
    _bring_up_to_date(hardware.flash)
    runtime.receive(_START_SECONDS)  # until the boot loader speaks
    return runtime


def _bring_up_to_date(flash: Flash) -> None:
    firmware = build_firmware(PICO_ARCHITECTURE, Wiring())
    image = bytearray(flash.image)
    files = ImageFiles.mount(image)
    if not is_installed(files, firmware):
        install(files, firmware)
        flash.overwrite(0, bytes(image))
