"""Optimization on the instrument: fitting a four-colour R, and recognising a display."""

from construct import Int8ul, Int32ul, Int64ul
from construct_typed import csfield

from chromatrix_protocol.fields import Text
from chromatrix_protocol.message import Reply, Request
from chromatrix_protocol.messages.measurement import Exposure, Reading
from chromatrix_protocol.messages.session import Done


class ReadCorner(Request[Reading], Exposure, code=0x40):
    """Reads red, green, blue or white without R, and keeps the reading until the next Hello."""

    corner: int = csfield(Int8ul, "0 red, 1 green, 2 blue, 3 white")
    Y: int = csfield(Int64ul, "The reference's, in 2⁻²⁰ cd/m²; 0 if there is no reference")
    x: int = csfield(Int32ul, "The reference's, in 2⁻²⁴")
    y: int = csfield(Int32ul, "The reference's, in 2⁻²⁴")


class FitFourColor(Request[Done], code=0x41):
    """Computes R from the four corners, stores it with their fingerprint, and selects it."""

    name: str = csfield(Text)
    created: int = csfield(Int32ul, "As in a matrix record")
    reference: str = csfield(Text)
    display: str = csfield(Text)


class Recognition(Reply, code=0xC0):
    """Which stored display the instrument faces."""

    name: str = csfield(Text, "The R that is now selected; empty if none matched")


class RecognizeDisplay(Request[Recognition], code=0x42):
    """Selects the R whose fingerprint matches red, green and blue, or else selects none."""
