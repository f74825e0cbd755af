"""The seam between the rig and whatever runs the firmware."""

from importlib import import_module
from typing import Protocol

from chromatrix_emulator.hardware import Hardware

RUNTIMES = ("cpython", "micropython", "rp2040")
"""Each is a module here, whose `boot(hardware)` gives a Runtime."""


class Runtime(Protocol):
    """The firmware, from one power-up to the next."""

    def send(self, data: bytes) -> None:
        """Put bytes on the board's serial input."""

    def receive(self, timeout: float) -> bytes:
        """Run until there is output, or until `timeout` seconds of virtual time have passed.

        With a timeout of 0, only collect what is already there.
        """

    def close(self) -> None:
        """Remove the power."""


def boot(runtime: str, hardware: Hardware) -> Runtime:
    booted: Runtime = import_module(f"chromatrix_emulator.runtimes.{runtime}").boot(hardware)
    return booted
