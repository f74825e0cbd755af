"""The host SDK of the chromatrix colorimeter.

The names here are the whole public API. Each is imported when it is first used, so that a program
that only measures never waits for numpy, scipy or colour-science.
"""

from importlib import import_module

import serial

serial.protocol_handler_packages.append("chromatrix.instrument.url_handlers")

_HOMES = {
    "calibration.calibration": ("Calibration",),
    "corrections.correction": ("Correction",),
    "errors": (
        "ChromatrixError",
        "InputError",
        "InstrumentError",
        "NotStoredError",
        "LinkError",
        "NoReplyError",
        "FileFormatError",
    ),
    "instrument.backup": ("back_up", "restore"),
    "instrument.connection": ("connect", "find_instruments"),
    "instrument.reading": ("Flags", "Reading"),
    "luts.lut": ("Lut",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
