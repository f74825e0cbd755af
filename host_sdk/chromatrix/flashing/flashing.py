"""Installing or updating the firmware on a board that runs MicroPython."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from chromatrix.errors import FlashError, InstrumentError, LinkError
from chromatrix.files import PathLike
from chromatrix.flashing import update
from chromatrix.flashing.building import build_firmware
from chromatrix.flashing.repl import open_repl
from chromatrix.flashing.salvage import salvage
from chromatrix.flashing.wiring import Wiring
from chromatrix.instrument.backup import back_up
from chromatrix.instrument.connection import connect
from chromatrix.instrument.ports import candidate_ports

_TIMEOUT = 5.0  # a slow answer must not be taken for a dead firmware


@dataclass(frozen=True)
class Flashed:
    port: str
    board: str
    serial_number: str
    firmware_version: str
    sensor: str | None
    wiring: Wiring
    backup: Path | None
    """None if the board had nothing stored."""
    warnings: tuple[str, ...]


def flash(
    port: str | None = None,
    *,
    serial_number: str | None = None,
    wiring: Wiring | None = None,
    backup: PathLike | None = None,
    report: Callable[[str], None] = lambda step: None,
) -> Flashed:
    """Install this package's firmware, keeping all that the board has stored.

    The stored data is first saved to `backup`, by default a new file in the current folder.
    Without `wiring`, a board keeps what it had. If this fails or is cut off at any point, the
    board returns to its old firmware by itself.
    """
    port = _only_port(port, serial_number)
    warnings = []
    with open_repl(port) as repl:
        machine = repl.identify()
        if serial_number and serial_number.lower() != machine.serial_number:
            raise FlashError(
                f"The board on {port} is {machine.serial_number}, not {serial_number}."
            )
        report(f"Found a {machine.name} on {port}.")
        wiring = wiring or update.read_wiring(repl) or Wiring()
        if machine.platform == "rp2":
            wiring.check_on_pico()
        firmware = build_firmware(machine.architecture, wiring)
        has_data = any(path.startswith("/data") for path in repl.paths())
        if foreign := update.has_foreign_main(repl):
            warnings.append(f"The board's own main.py is now {update.KEPT_MAIN}.")
        is_running = bool(not foreign and update.read_state(repl) and repl.restart()[0])

    saved = None
    if has_data:
        stamp = time.strftime("%Y%m%d-%H%M%S")
        saved = Path(backup or f"chromatrix-{machine.serial_number}-{stamp}.json")
        if not (is_running and _back_up(port, saved)):
            with open_repl(port) as repl:
                salvage(repl, machine.serial_number, saved)
        report(f"Saved its stored data to {saved}.")

    with open_repl(port) as repl:
        report(f"Copying and verifying {len(firmware.modules) // 1024} KB.")
        slot = update.stage(repl, firmware, keep_loader=is_running)
        report("Trying the new firmware.")
        started, cause = repl.restart()
    if started != slot:
        raise _rejected(f"did not start ({cause or 'the boot loader passed it over'})", is_running)
    try:
        connect(port, timeout=_TIMEOUT).close()
    except (LinkError, InstrumentError) as error:
        raise _rejected("started but did not answer", is_running) from error

    with open_repl(port) as repl:
        if update.read_state(repl) != ("trial", update.other_slot(slot)):
            raise _rejected("restarted during its trial", is_running)
        update.confirm(repl, firmware, slot)
        started, cause = repl.restart()
    if not started:
        raise FlashError(f"The firmware passed its trial but then failed ({cause}). Flash again.")
    with connect(port, timeout=_TIMEOUT) as meter:
        info = meter.info
    if not info.sensor:
        warnings.append(
            f"No sensor answers on GP{wiring.sda} (SDA) and GP{wiring.scl} (SCL). Check the wiring, "
            "or flash again with --sda, --scl and --i2c-bus."
        )
    return Flashed(
        port,
        machine.name,
        info.serial_number,
        info.firmware_version,
        info.sensor or None,
        wiring,
        saved,
        tuple(warnings),
    )


def _only_port(port: str | None, serial_number: str | None) -> str:
    try:
        port, *others = candidate_ports(port, serial_number and serial_number.lower())
    except LinkError:
        raise LinkError(
            "No Pico that runs MicroPython is plugged in. Install MicroPython from micropython.org, "
            "or write a UF2 that holds it with `chromatrix flash --uf2`."
        ) from None
    if others:
        raise LinkError(f"Choose a board by its port: {', '.join([port, *others])}.")
    if port.startswith("emu:"):
        raise FlashError(f"{port} is an emulator, which always runs this package's firmware.")
    return port


def _rejected(how: str, had_firmware: bool) -> FlashError:
    outcome = "The old one is back within ten seconds" if had_firmware else "Stored data is safe"
    return FlashError(f"The new firmware {how}. {outcome}.")


def _back_up(port: str, path: Path) -> bool:
    try:
        with connect(port, timeout=_TIMEOUT) as meter:
            back_up(meter, path)
    except (LinkError, InstrumentError):
        return False
    return True
