"""The emulated instrument as its host sees it: something on the end of a cable, or not."""

from chromatrix_emulator.cable import Wire
from chromatrix_emulator.hardware import Hardware
from chromatrix_emulator.runtimes.runtime import Runtime, boot


class Board:
    """It draws its power from the cable, so it restarts whenever it has been unplugged."""

    def __init__(self, hardware: Hardware, runtime: str, seed: int) -> None:
        self.hardware = hardware
        self.to_instrument = Wire(hardware.clock, f"{seed} to the instrument")
        self.to_host = Wire(hardware.clock, f"{seed} to the host")
        self.returns_at = 0.0
        """The virtual time until which it stays unplugged."""
        self.starts = 0
        self.runtime: Runtime | None = None
        self._runtime_name = runtime

    def power_on(self) -> None:
        """Start the firmware, unless it is running."""
        if self.runtime:
            return
        if self.hardware.clock.now < self.returns_at:
            raise OSError("it is unplugged")
        self.hardware.flash.is_powered = True
        self.runtime = boot(self._runtime_name, self.hardware)
        self.starts += 1
        self._running()

    def power_off(self) -> None:
        runtime, self.runtime = self.runtime, None
        self.to_instrument.clear()
        self.to_host.clear()
        if runtime:
            runtime.close()

    def write(self, data: bytes) -> None:
        self._running()
        self.to_instrument.put(data)
        self._deliver()

    def read(self, timeout: float) -> bytes:
        """The next bytes to reach the host, or none after `timeout` seconds of virtual time."""
        clock = self.hardware.clock
        deadline = clock.now + timeout
        wait = 0.0
        while True:
            self._deliver()
            output = self._running().receive(wait)
            self._running()
            self.to_host.put(output)
            if (data := self.to_host.take()) or clock.now >= deadline:
                return data
            arrivals = (self.to_host.due, self.to_instrument.due, deadline)
            wait = max(min(due for due in arrivals if due is not None) - clock.now, 1e-6)

    def _deliver(self) -> None:
        try:
            while data := self.to_instrument.take():
                self._running().send(data)
        except BaseException:  # Ctrl-C too: a firmware stopped mid-request is fit only to restart
            self.power_off()
            raise

    def _running(self) -> Runtime:
        if not self.hardware.flash.is_powered:
            self.power_off()
        if not self.runtime:
            raise OSError("the instrument lost its power")
        return self.runtime
