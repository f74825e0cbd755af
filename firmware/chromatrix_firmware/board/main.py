"""The chromatrix boot loader.

It is installed as /main.py, and stays source so that any MicroPython can run it. The firmware
lives in one of two slots, a and b. /firmware/state names a state and the trusted slot:

    stable   The trusted slot runs. The host may fill the other.
    pending  The other slot is full and verified. The next start tries it.
    trial    The other slot has had its one start. Unless the host confirms it, the next start
             goes back to the trusted one, and the watchdog sees that there is a next start.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

WATCHDOG_MS = 8000


class Slot:
    """A slot's modules, as a file system to import from.

    /firmware/a.bin holds them end to end, and /firmware/a.json says where. Kept as files they
    would take three times the flash, and littlefs would need over a second to find them.
    """

    def __init__(self, name: str) -> None:
        import json

        with open("/firmware/" + name + ".json") as file:
            manifest = json.loads(file.read())
        self.wiring = manifest["wiring"]
        self._places = manifest["places"]  # offset and size by path; None for a folder
        self._modules = open("/firmware/" + name + ".bin", "rb")  # noqa: SIM115

    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path not in self._places:
            raise OSError(2)
        return (0x8000 if self._places[path] else 0x4000,) + (0,) * 9

    def open(self, path: str, mode: str) -> object:
        import io

        offset, size = self._places[path]
        self._modules.seek(offset)
        return io.BytesIO(self._modules.read(size))


def choose(os: "Any", open: "Any") -> "tuple[str, bool]":
    """Take one step through the states. Returns the slot to run, and whether it is on trial."""
    with open("/firmware/state", "rb") as file:
        state, trusted = file.read().split()
    if state != b"stable":
        try:
            with open("/firmware/state.draft", "wb") as file:
                file.write((b"trial " if state == b"pending" else b"stable ") + trusted)
            os.rename("/firmware/state.draft", "/firmware/state")
            if state == b"pending":
                return "b" if trusted == b"a" else "a", True
        except OSError:
            pass  # a trial that cannot be recorded could not be taken back
    return trusted.decode(), False


def run(watchdog: "Any") -> None:
    import os

    import vfs

    name, on_trial = choose(os, open)
    slot = Slot(name)
    vfs.mount(slot, "/slot")
    sys.path.insert(0, "/slot")
    from chromatrix_firmware.board.hardware import Board

    board = Board(slot.wiring, (lambda: None) if on_trial else watchdog.feed)
    print("chromatrix started from", name)
    board.serve()


def discard_input() -> None:
    """Wait for a second of quiet. Ctrl-C cannot get in through a full buffer."""
    import select

    poll = select.poll()
    poll.register(sys.stdin, select.POLLIN)
    while poll.poll(1000):
        sys.stdin.buffer.read(1)


def main() -> None:
    """Leave for the REPL only on Ctrl-C, since it would take frames for keystrokes."""
    search_path = sys.path[:]
    sys.path[:] = [".frozen"]  # or even built-in modules are first looked for in flash
    import machine

    try:
        try:
            run(machine.WDT(timeout=WATCHDOG_MS))
        except Exception as error:
            sys.print_exception(error)
            print("chromatrix failed")
            discard_input()
    except KeyboardInterrupt:
        sys.path[:] = search_path
        # MicroPython has no call that stops a watchdog, and it would fire in the REPL.
        if sys.platform == "rp2":
            control = 0x400D8000 if "RP2350" in sys.implementation._machine else 0x40058000
            machine.mem32[control + 0x3000] = 1 << 30  # the alias that clears bits; ENABLE
        else:
            machine.WDT(timeout=86_400_000)  # an ESP32 takes a new timeout
    else:
        machine.soft_reset()


if __name__ == "__main__":
    main()
