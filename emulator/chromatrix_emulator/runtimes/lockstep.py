"""Runtimes that run the firmware only while the host waits, and in no time but its sleeps."""

from abc import ABC, abstractmethod

from chromatrix_emulator.hardware import Hardware


class Lockstep(ABC):
    def __init__(self, hardware: Hardware) -> None:
        self._hardware = hardware
        self._output = bytearray()

    def receive(self, timeout: float) -> bytes:
        if timeout and not self._output and not self._poll():
            self._hardware.clock.advance(timeout)
        output = bytes(self._output)
        self._output.clear()
        return output

    @abstractmethod
    def _poll(self) -> bool:
        """Call the firmware's `poll`."""
