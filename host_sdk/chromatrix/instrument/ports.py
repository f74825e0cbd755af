"""Finding and opening serial ports."""

import errno
import os

import serial

from chromatrix.errors import ChromatrixError, LinkError

PORT_VARIABLE = "CHROMATRIX_PORT"
_MICROPYTHON_PICO = (0x2E8A, 0x0005)
_BAUD = 115_200  # USB ignores it, but a board behind a UART bridge does not

_CAUSES = {
    errno.ENOENT: "there is no such port",
    errno.EACCES: "permission denied. It may be in use, or need the dialout group on Linux",
    errno.EAGAIN: "another program is using it",
    errno.EBUSY: "another program is using it",
}


def candidate_ports(port: str | None = None, serial_number: str | None = None) -> list[str]:
    """Where to look: `port`, else CHROMATRIX_PORT, else every Pico that runs MicroPython.

    Nothing is opened. Only a handshake can tell which Picos are ours.
    """
    if chosen := port or os.environ.get(PORT_VARIABLE):
        return [chosen]
    from serial.tools import list_ports

    picos = [
        found for found in list_ports.comports() if (found.vid, found.pid) == _MICROPYTHON_PICO
    ]
    if not picos:
        raise LinkError(
            "No instrument is plugged in. Plug one in, give its port, or use the emulator, emu://."
        )
    # A Pico's USB serial number is ours too, where the system reports it.
    named = [p for p in picos if serial_number and (p.serial_number or "").lower() == serial_number]
    return sorted(found.device for found in named or picos)


def open_port(port: "str | serial.SerialBase") -> serial.SerialBase:
    """Open a device or a URL for this process alone, or open a closed port again."""
    name = port if isinstance(port, str) else port.name
    try:
        if isinstance(port, str):
            return serial.serial_for_url(port, baudrate=_BAUD, exclusive=True)
        if not port.is_open:
            port.open()  # type: ignore[attr-defined]
    except ChromatrixError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:  # pyserial's URL parsers vary
        raise LinkError(f"Cannot open {name}: {_cause(error)}.") from error
    return port


def _cause(error: BaseException) -> str:
    while isinstance(error.__context__, OSError):
        error = error.__context__
    known = _CAUSES.get(getattr(error, "errno", 0))
    return known or getattr(error, "strerror", None) or str(error).rstrip(".")
