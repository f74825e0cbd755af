"""A rig of display, colorimeter and reference instrument, running the real firmware.

The names here are the whole public API. Each is imported when it is first used, since pytest loads
this package for every test run.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chromatrix_emulator.cable import LinkFaults
    from chromatrix_emulator.rig import Rig
    from chromatrix_emulator.server import serve

__all__ = ["LinkFaults", "Rig", "serve"]
_HOMES = {"LinkFaults": "cable", "Rig": "rig", "serve": "server"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
