"""A sensor with any layout of detectors, behind the register map in docs/sensors.md."""

import itertools
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar

import numpy as np

from chromatrix.arrays import Floats
from chromatrix_emulator.clock import VirtualClock
from chromatrix_emulator.displays.display import Display
from chromatrix_emulator.sensors.chip import MisuseError, Part, SimulatedSensor
from chromatrix_emulator.sensors.photodiodes import Noise
from chromatrix_emulator.sensors.unit import typical_matrix

_IDENTITY, _CALIBRATION, _EXPOSE, _RESULT, _RECORD, _TRACE = 0x00, 0x01, 0x10, 0x11, 0x20, 0x21
_FULL_SCALE = (1 << 26) - 1
_REFERENCE_SECONDS = 0.1
_READ_NOISE = 0.4


class Generic(SimulatedSensor):
    """Every channel has a converter of its own, so all see the same moment."""

    address = 0x2A
    NOISE = Noise(electrons=100_000, converter=0.00003)
    RESULTS: ClassVar[Mapping[int, int]] = {_RESULT: 4, _TRACE: 4}

    def __init__(self, part: Part, display: Display, clock: VirtualClock) -> None:
        super().__init__(part, display, clock)
        datasheet = part.datasheet
        calibration = typical_matrix(datasheet).clip(-0.999, 0.999) * 2**48
        self._registers = {
            _IDENTITY: struct.pack("<4sB15s", b"CMX1", len(datasheet), datasheet.name.encode()),
            _CALIBRATION: calibration.round().astype("<i8").tobytes(),
            _RESULT: bytes(4 + 4 * len(datasheet)),
            _TRACE: bytes(4),
        }
        self._conversions = 0
        self._job: tuple[float, Callable[[], None]] | None = None

    def _write(self, register: int, data: bytes) -> None:
        now = self._clock.now
        if (register, len(data)) == (_EXPOSE, 4):
            end = now + int.from_bytes(data, "little") / 1e6
            self._job = end, lambda: self._expose(now, end)
        elif (register, len(data)) == (_RECORD, 6):
            interval_us, count = struct.unpack("<IH", data)
            edges = now + np.arange(count + 1) * interval_us / 1e6
            self._registers[_TRACE] = bytes(4 + 4 * count)
            self._job = edges[-1], lambda: self._record(edges)
        else:
            raise MisuseError(f"Register {register:#04x} does not take {len(data)} bytes.")

    def _burst(self, register: int) -> Iterator[int]:
        if register not in self._registers:
            raise MisuseError(f"Register {register:#04x} cannot be read.")
        data = self._registers[register]
        return itertools.chain(data, zlib.crc32(data).to_bytes(4, "little"), itertools.repeat(0xFF))

    def _run(self, now: float) -> None:
        if self._job and self._job[0] <= now:
            (_, finish), self._job = self._job, None
            finish()

    def _expose(self, start: float, end: float) -> None:
        self._conversions += 1
        self._registers[_RESULT] = _words(self._conversions, self._counts(start, end))

    def _record(self, edges: Floats) -> None:
        sums = [self._counts(start, end).sum() for start, end in itertools.pairwise(edges)]
        self._registers[_TRACE] = _words(len(sums), np.array(sums))

    def _counts(self, start: float, end: float) -> Floats:
        scale = round(end - start, 6) / _REFERENCE_SECONDS
        return self._photodiodes.convert(start, end, scale, _READ_NOISE)


def _words(first: int, counts: Floats) -> bytes:
    return np.append(first, counts.round().clip(0, _FULL_SCALE)).astype("<u4").tobytes()
