"""The firmware in this process."""

from chromatrix_emulator.filesystem import FileSystem
from chromatrix_emulator.hardware import Hardware
from chromatrix_emulator.runtimes.lockstep import Lockstep
from chromatrix_firmware.instrument import Instrument


class CPython(Lockstep):
    """It is also the firmware's board."""

    def __init__(self, hardware: Hardware) -> None:
        super().__init__(hardware)
        self.serial_number = hardware.serial_number
        self.i2c = self.clock = hardware
        self.fs = FileSystem(hardware.flash)
        self._instrument = Instrument(self)

    def send(self, data: bytes) -> None:
        self._instrument.feed(data)

    def close(self) -> None:
        """There is nothing to release, and like a power cut it finishes no write."""

    def write(self, data: memoryview) -> None:
        self._output += data

    def feed_watchdog(self) -> None:
        """This board has none."""

    def _poll(self) -> bool:
        return self._instrument.poll()


boot = CPython
