"""A Pico W, instruction by instruction (rp2040py), driven by its caller with no threads.

Time passes on the chip only while it is run, and its sleeps cost nothing. USB and I2C transfers
take no time either, and neither do misses of the flash cache, which a real chip waits for.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, Protocol

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals.i2c import R_TX_EMPTY, I2CMode
from rp2040py.peripherals.ssi import CMD_PAGE_PROGRAM, CMD_SECTOR_ERASE
from rp2040py.peripherals.timer import TIMERAWL
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from chromatrix.flashing.boards import BLOCK_SIZE, BOARDS

BOARD = "pico-w"
CYCLES_PER_SECOND = 125_000_000

_STORAGE = slice(BOARDS[BOARD].offset, BOARDS[BOARD].offset + BOARDS[BOARD].blocks * BLOCK_SIZE)
_PATROL_NS = 200_000
_IDLE_NS = 750_000_000  # the firmware sleeps this long only when it waits for the host
_SPIN_CYCLES = 60
_SPIN_STEP_NS = 20_000
_READ_UNIQUE_ID = 0x4B


class I2cDevice(Protocol):
    """A chip with 8-bit register addresses. A NAK is an OSError."""

    @property
    def address(self) -> int: ...
    def write(self, register: int, data: bytes, /) -> None: ...
    def burst(self, register: int, /) -> Iterator[int]: ...


class Chip:
    def __init__(self, flash: bytes, unique_id: bytes = bytes(8)) -> None:
        """Power on, with `flash` at the start of the flash chip."""
        self._simulator = Simulator()
        self._mcu = mcu = self._simulator.rp2040
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        mcu.flash[: len(flash)] = flash
        self.idle = False
        """Whether it is waiting for the host."""
        self._usb = _UsbHost(mcu.usb_ctrl, self._simulator.stop)
        self._patrol = mcu.clock.create_alarm(self._look_for_idleness)
        self._deadline = mcu.clock.create_alarm(self._run_out)
        self._ends_at = 0.0
        self._has_time = False
        _skip_spinning(mcu)
        _give_unique_id(mcu.ssi, unique_id)
        mcu.leave_reset()

    @property
    def now(self) -> float:
        """Seconds since the first power-on."""
        return float(self._mcu.clock.nanos) / 1e9

    @property
    def cycles(self) -> int:
        """Those spent awake since the last reset."""
        return int(self._mcu.core.cycles)

    @property
    def storage(self) -> memoryview:
        """The file system's part of the flash."""
        return memoryview(self._mcu.flash)[_STORAGE]

    def attach(self, device: I2cDevice, before_transfer: Callable[[], None], bus: int = 0) -> None:
        _I2cTarget(self._mcu.i2c[bus], device, before_transfer)

    def send(self, data: bytes) -> None:
        self._usb.send(data)
        self.idle = False

    def take(self) -> bytes:
        """What it has sent since the last call."""
        data = bytes(self._usb.received)
        self._usb.received.clear()
        return data

    def run(self, seconds: float) -> None:
        """Run until it sends something, is idle, or has had this long in its own time."""
        if not self.idle:
            self._ends_at = self._mcu.clock.nanos + seconds * 1e9
            self._deadline.schedule(seconds * 1e9)
            self._patrol.schedule(_PATROL_NS)
            self._execute()

    def wait(self, seconds: float) -> None:
        """Run for this long in its own time, whatever it does."""
        self._patrol.cancel()
        self._deadline.schedule(seconds * 1e9)
        self._has_time = True
        while self._has_time:
            self._execute()
        self.idle = self._is_idle()

    def watch_storage(self, changed: Callable[[int, bytes | None], bool]) -> None:
        """Pass on each program (offset, data) and erase (offset, None). False halts the chip."""
        ssi = self._mcu.ssi
        apply = ssi._apply_command

        def apply_and_tell() -> None:
            command = bytes(ssi._tx_buffer)
            apply()
            offset = int.from_bytes(command[1:4]) - _STORAGE.start
            writes = len(command) >= 4 and command[0] in (CMD_PAGE_PROGRAM, CMD_SECTOR_ERASE)
            if writes and offset >= 0 and not changed(offset, command[4:] or None):
                self._run_out()

        ssi._apply_command = apply_and_tell

    def power_cycle(self) -> None:
        self._mcu.enter_reset()
        self._mcu.watchdog.reset()
        self._mcu.leave_reset()
        self.idle = False

    def _execute(self) -> None:
        self._simulator.stopped = False
        while not self._simulator.stopped:
            execute_batch(self._simulator, 1)

    def _run_out(self) -> None:
        self._has_time = False
        self._simulator.stop()

    def _look_for_idleness(self) -> None:
        clock = self._mcu.clock
        self._deadline.cancel()  # it is ours, and not something that the chip waits for
        if self._is_idle():
            self.idle = True
            self._simulator.stop()
        else:
            asleep = self._mcu.core.waiting
            self._patrol.schedule(_PATROL_NS + (clock.nanos_to_next_alarm if asleep else 0))
            self._deadline.schedule(max(self._ends_at - clock.nanos, 0))

    def _is_idle(self) -> bool:
        clock = self._mcu.clock
        soon = clock.has_scheduled_alarm and clock.nanos_to_next_alarm <= _IDLE_NS
        return bool(self._mcu.core.waiting and not soon)


class _UsbHost:
    """rp2040py's serial host, but silent while it has nothing to send.

    Left alone it answers every read with an empty packet, and the chip never sleeps.
    """

    def __init__(self, controller: Any, on_data: Callable[[], None]) -> None:
        self.received = bytearray()
        self._unsent = bytearray()
        self._request: tuple[int, int] | None = None
        self._controller = controller
        USBCDC(controller).on_serial_data = self._on_serial_data
        self._on_data = on_data
        self._read_control = controller.on_endpoint_read
        self._reset_host = controller.on_reset
        controller.on_endpoint_read = self._on_read
        controller.on_reset = self._on_reset

    def send(self, data: bytes) -> None:
        self._unsent += data
        if self._request and self._unsent:
            (endpoint, size), self._request = self._request, None
            self._controller.endpoint_read_done(endpoint, bytes(self._unsent[:size]))
            del self._unsent[:size]

    def _on_serial_data(self, data: bytes) -> None:
        self.received += data
        self._on_data()

    def _on_read(self, endpoint: int, size: int) -> None:
        if endpoint == 0:
            self._read_control(endpoint, size)
        else:
            self._request = endpoint, size
            self.send(b"")

    def _on_reset(self) -> None:
        self._request = None
        self._unsent.clear()
        self._reset_host()


class _I2cTarget:
    """Gathers the controller's bytes into a device's register transfers."""

    def __init__(self, bus: Any, device: I2cDevice, before_transfer: Callable[[], None]) -> None:
        self._bus, self._device, self._before_transfer = bus, device, before_transfer
        self._written = bytearray()
        self._burst: Iterator[int] = iter(())
        bus.on_connect = self._on_connect
        bus.on_write_byte = self._on_write_byte
        bus.on_read_byte = lambda _: bus.complete_read(next(self._burst, 0xFF))

    def _on_connect(self, address: int, mode: Any) -> None:
        acknowledged = address == self._device.address
        written, self._written = self._written, bytearray()
        if acknowledged and mode == I2CMode.READ:
            self._before_transfer()
            try:
                burst = self._device.burst(written[0] if written else 0)
                self._burst = itertools.chain([next(burst)], burst)
            except OSError:
                acknowledged = False
        self._bus.complete_connect(acknowledged)
        if not acknowledged:
            # The real controller says that an abort has emptied its FIFO. Without that the driver
            # times out, leaves the abort uncleared, and blames it on the next address.
            self._bus._set_interrupts(R_TX_EMPTY)

    def _on_write_byte(self, value: int) -> None:
        self._written.append(value)
        acknowledged = True
        if self._bus._stop:  # the last byte of a write
            self._before_transfer()
            try:
                self._device.write(self._written[0], bytes(self._written[1:]))
            except OSError:
                acknowledged = False
        self._bus.complete_write(acknowledged)


def _skip_spinning(mcu: Any) -> None:
    """Hurry the clock while code does nothing but read it, as `sleep_us` does at its end."""
    read = mcu.timer.read_uint32
    last = spins = 0

    def read_and_hurry(offset: int) -> int:
        nonlocal last, spins
        if offset == TIMERAWL:
            spins = spins + 1 if mcu.core.cycles - last < _SPIN_CYCLES else 0
            last = mcu.core.cycles
            if spins > 3:
                mcu.clock.tick(_SPIN_STEP_NS)
        return int(read(offset))

    mcu.timer.read_uint32 = read_and_hurry


def _give_unique_id(ssi: Any, unique_id: bytes) -> None:
    """The flash chip sends its id after the command and four dummy bytes."""
    shift = ssi._shift_byte

    def shift_with_id(byte: int) -> int:
        answer: int = shift(byte)
        command = ssi._tx_buffer
        if command[0] == _READ_UNIQUE_ID and 0 <= len(command) - 6 < len(unique_id):
            return unique_id[len(command) - 6]
        return answer

    ssi._shift_byte = shift_with_id
