"""What every runtime runs the firmware on."""

import errno
from dataclasses import dataclass

from chromatrix_emulator.clock import VirtualClock
from chromatrix_emulator.flash import Flash
from chromatrix_emulator.sensors.chip import SimulatedSensor

_TICKS = 1 << 30


@dataclass(frozen=True)
class Hardware:
    """Its methods are those of MicroPython's `machine.I2C` and `time` that the firmware uses."""

    serial_number: str
    clock: VirtualClock
    flash: Flash
    sensor: SimulatedSensor

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        memoryview(data)[:] = self._addressed(address).read(register, len(data))

    def writeto_mem(self, address: int, register: int, data: bytes | bytearray) -> None:
        self._addressed(address).write(register, bytes(data))

    def sleep_us(self, us: int) -> None:
        self.clock.advance(max(us, 0) / 1e6)

    def ticks_us(self) -> int:
        return round(self.clock.now * 1e6) % _TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2

    def _addressed(self, address: int) -> SimulatedSensor:
        if address != self.sensor.address:
            raise OSError(errno.EIO, "no device acknowledges that address")
        return self.sensor
