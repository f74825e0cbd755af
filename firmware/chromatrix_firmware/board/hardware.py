"""The serial port, I2C bus, clock and file system of a real board."""

import binascii
import gc
import os
import select
import sys
import time

import machine

from chromatrix_firmware.instrument import Instrument
from chromatrix_firmware.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_I2C_HZ = const(400_000)
_IDLE_MS = const(3000)
_LONGEST_LINE = const(512)
_PACKET = const(64)
_TURNS = const(64)  # between collections: too few for readings to fill the heap
_STALLS = const(3)  # of half a second each


class FileSystem:
    """The mounted file system, with the methods of a VfsLfs2."""

    def __init__(self) -> None:
        self.open = open
        for name in ("ilistdir", "mkdir", "remove", "rename", "rmdir", "stat", "statvfs"):
            setattr(self, name, getattr(os, name))


class Board:
    def __init__(self, wiring: "dict[str, int]", feed_watchdog: "Callable[[], None]") -> None:
        self.i2c: Any = machine.I2C(
            wiring["bus"],
            sda=machine.Pin(wiring["sda"]),
            scl=machine.Pin(wiring["scl"]),
            freq=_I2C_HZ,
        )
        self.clock: Any = time
        self.fs: Any = FileSystem()
        self.serial_number = binascii.hexlify(machine.unique_id()).decode()
        self.feed_watchdog = feed_watchdog
        self._readline = sys.stdin.buffer.readline
        self._write = sys.stdout.buffer.write
        self._waiting = False
        self._instrument = Instrument(self)

    def write(self, data: memoryview) -> None:
        """Send all of `data`, unless the host has stopped reading: it will then ask again."""
        stalls = 0
        while data and stalls < _STALLS:
            # Some releases never flush a write that ends with a full USB packet.
            sent = self._write(data if len(data) % _PACKET else data[:-1])
            if sent == len(data):
                return
            if sent:
                data = data[sent:]
            else:
                stalls += 1
            self.feed_watchdog()

    def serve(self) -> None:
        """Hand the core each line that arrives. A frame is a line.

        Polling before every byte would take seven times as long as `readline`. But that blocks,
        so a timer feeds the watchdog while we wait for the host, and at no other time. A stream
        must not wait for the end of a line that may never come, so it does poll.
        """
        timer = machine.Timer(-1 if sys.platform == "rp2" else 0)
        timer.init(period=_IDLE_MS, callback=self._feed_if_waiting)
        poll = select.poll()
        poll.register(sys.stdin, select.POLLIN)
        feed, work = self._instrument.feed, self._instrument.poll
        try:
            while True:
                for _ in range(_TURNS):
                    self.feed_watchdog()
                    feed(_read_waiting(poll) if work() else self._read_line())
                gc.collect()  # after a reply, so that its 15 ms never fall inside a reading
        finally:
            timer.deinit()

    def _read_line(self) -> bytes:
        self._waiting = True
        line = self._readline(_LONGEST_LINE)
        if line == b"\n":  # a frame opens with one, too
            line += self._readline(_LONGEST_LINE)
        self._waiting = False
        return line

    def _feed_if_waiting(self, _: object) -> None:
        if self._waiting:
            self.feed_watchdog()


def _read_waiting(poll: "Any") -> bytes:
    data = b""
    while len(data) < _LONGEST_LINE and poll.poll(0):
        data += sys.stdin.buffer.read(1)
    return data
