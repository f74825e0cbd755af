"""Using a stored LUT."""

from construct import Int8ul, Int32ul, Int64sl
from construct_typed import csfield

from chromatrix_protocol.fields import ListOf, Rest, Text
from chromatrix_protocol.message import Reply, Request
from chromatrix_protocol.messages.measurement import Exposure

_RGB = "Full drive is 255 × 2¹⁶"


class LutValue(Reply, code=0xB0):
    """What a LUT gives."""

    values: tuple[int, ...] = csfield(ListOf(Int32ul, 3), "65535 is full drive, or `scale`")
    scale: int = csfield(Int64sl, "As in the LUT's record")


class ApplyLut(Request[LutValue], code=0x30):
    """Interpolates in a LUT of either kind."""

    repeatable = True
    name: str = csfield(Text)
    rgb: tuple[int, ...] = csfield(ListOf(Int32ul, 3), _RGB)


class Verdict(Reply, code=0xB1):
    """Whether a patch is what a forward LUT expects."""

    passed: int = csfield(Int8ul, "0 also for a saturated, faulty or wrongly corrected reading")
    delta_e: int = csfield(Int32ul, "ΔE*ab beside the LUT's white, in 0.001")
    tolerance: int = csfield(Int32ul, "In 0.001")
    expected: tuple[int, ...] = csfield(ListOf(Int64sl, 3), "XYZ in 2⁻²⁰ cd/m²")
    reading: bytes = csfield(Rest, "A Reading message")


class JudgePatch(Request[Verdict], Exposure, code=0x31):
    """Reads the patch on show and compares it with a forward LUT."""

    repeatable = True
    name: str = csfield(Text)
    rgb: tuple[int, ...] = csfield(ListOf(Int32ul, 3), f"The patch on show. {_RGB}")
