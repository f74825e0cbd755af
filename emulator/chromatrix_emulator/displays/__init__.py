"""Emulated displays: drive values in, radiance over virtual time out."""

from chromatrix_emulator.displays.display import Display
from chromatrix_emulator.displays.options import OPTIONS, make_display

__all__ = ["OPTIONS", "Display", "make_display"]
