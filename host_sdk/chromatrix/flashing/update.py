"""The host's half of an update. The boot loader (board/main.py) names the states.

    stable a --stage--> pending a --start--> trial a --confirm--> stable b
                                                `------start----> stable a

Every arrow is one atomic rename, and nothing that the trusted slot needs is touched before the
last of them.
"""

import hashlib
import json
from typing import Protocol

from chromatrix.errors import FlashError
from chromatrix.flashing.boards import BLOCK_SIZE
from chromatrix.flashing.building import Firmware
from chromatrix.flashing.wiring import Wiring

KEPT_MAIN = "/main.py.old"

_MAIN = "/main.py"
_STATE = "/firmware/state"
_SPARE_BLOCKS = 4  # for the loader's draft, and littlefs's own pointers
_LOADER_HEADING = b'"""The chromatrix boot loader.'


class BoardFiles(Protocol):
    """A board's file system. Paths are absolute."""

    def read(self, path: str) -> bytes | None:
        """None if there is no such file."""

    def write(self, path: str, data: bytes) -> None: ...

    def sha256(self, path: str) -> bytes | None:
        """None if there is no such file."""

    def rename(self, source: str, target: str) -> None: ...

    def mkdir(self, path: str) -> None:
        """It may exist already."""

    def remove(self, path: str) -> None:
        """It may not exist."""

    def free_bytes(self) -> int: ...


def read_state(files: BoardFiles) -> tuple[str, str] | None:
    """The state and the trusted slot, or None on a board that never had the firmware."""
    match (files.read(_STATE) or b"").decode(errors="replace").split():
        case ["stable" | "pending" | "trial" as state, "a" | "b" as trusted]:
            return state, trusted
    return None


def read_wiring(files: BoardFiles) -> Wiring | None:
    """The wiring of the trusted firmware, if there is one."""
    try:
        manifest = json.loads(files.read(f"/firmware/{_trusted(files)}.json") or b"")
        return Wiring(**manifest["wiring"])
    except (LookupError, TypeError, ValueError):
        return None


def has_foreign_main(files: BoardFiles) -> bool:
    main = files.read(_MAIN)
    return main is not None and not main.startswith(_LOADER_HEADING)


def is_installed(files: BoardFiles, firmware: Firmware) -> bool:
    """Whether the next start runs exactly this firmware."""
    slot = _trusted(files)
    wanted = {_MAIN: firmware.loader, _STATE: f"stable {slot}".encode(), **_slot(slot, firmware)}
    return all(_holds(files, path, data) for path, data in wanted.items())


def abandon(files: BoardFiles) -> None:
    """Forget an update that was not confirmed, so that the next start runs the trusted slot."""
    _replace(files, _STATE, f"stable {_trusted(files)}".encode())


def stage(files: BoardFiles, firmware: Firmware, *, keep_loader: bool) -> str:
    """Fill and verify the spare slot, and return it. The next start gives it one trial.

    A loader that is known to work is kept until `confirm`, so that a bad one cannot strand it.
    """
    trusted = _trusted(files)
    spare = other_slot(trusted)
    files.mkdir("/firmware")
    abandon(files)
    contents = _slot(spare, firmware)
    for path in contents:
        files.remove(path)
    blocks = sum(len(data) // BLOCK_SIZE + 1 for data in contents.values()) + _SPARE_BLOCKS
    if (short := blocks * BLOCK_SIZE - files.free_bytes()) > 0:
        raise FlashError(
            f"The board needs {short // 1024} KB more free space for the new firmware. Delete a "
            "LUT or a file, flash again, and put it back. The old firmware is unchanged."
        )
    for path, data in contents.items():
        _write(files, path, data)
    if not keep_loader:
        _replace_loader(files, firmware)
    _replace(files, _STATE, f"pending {trusted}".encode())
    return spare


def confirm(files: BoardFiles, firmware: Firmware, slot: str) -> None:
    """Trust the staged slot from now on, and free the old one."""
    _replace(files, _STATE, f"stable {slot}".encode())
    _replace_loader(files, firmware)
    for path in _slot(other_slot(slot), firmware):
        files.remove(path)


def install(files: BoardFiles, firmware: Firmware) -> None:
    """Install with no trial, in a file system that no board is running."""
    confirm(files, firmware, stage(files, firmware, keep_loader=False))


def _trusted(files: BoardFiles) -> str:
    state = read_state(files)
    return state[1] if state else "b"


def other_slot(slot: str) -> str:
    return "b" if slot == "a" else "a"


def _slot(name: str, firmware: Firmware) -> dict[str, bytes]:
    return {f"/firmware/{name}.bin": firmware.modules, f"/firmware/{name}.json": firmware.manifest}


def _holds(files: BoardFiles, path: str, data: bytes) -> bool:
    return files.sha256(path) == hashlib.sha256(data).digest()


def _write(files: BoardFiles, path: str, data: bytes) -> None:
    files.write(path, data)
    if not _holds(files, path, data):
        raise FlashError(
            f"{path} did not read back as written. Try another cable, then flash again."
        )


def _replace(files: BoardFiles, path: str, data: bytes) -> None:
    if not _holds(files, path, data):
        # In the same folder: see `Repl` for what a cut does to a rename from another.
        _write(files, f"{path}.draft", data)
        files.rename(f"{path}.draft", path)


def _replace_loader(files: BoardFiles, firmware: Firmware) -> None:
    if not _holds(files, _MAIN, firmware.loader):
        if has_foreign_main(files):
            files.rename(_MAIN, KEPT_MAIN)
        _replace(files, _MAIN, firmware.loader)
