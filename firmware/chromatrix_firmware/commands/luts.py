"""Using a stored LUT."""

from chromatrix_firmware.cielab import delta_e
from chromatrix_firmware.codec import errors, flags, replies, requests
from chromatrix_firmware.codec.constants import RGB_ONE
from chromatrix_firmware.dispatch import handles
from chromatrix_firmware.refusal import Refusal
from chromatrix_firmware.validation import require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chromatrix_firmware.device import Device

_UNSOUND = flags.SATURATED | flags.OVERFLOW | flags.SENSOR_FAULT | flags.CORRECTION_SKIPPED


@handles(requests.APPLY_LUT)
def apply_lut(device: "Device", name: str, rgb: "tuple[int, ...]") -> bytes:
    lut = device.library.lut(name)
    return replies.encode_lut_value(lut.look_up(rgb), lut.scale)


@handles(requests.JUDGE_PATCH)
def judge_patch(
    device: "Device",
    exposure_us: int,
    period_us: int,
    samples: int,
    name: str,
    rgb: "tuple[int, ...]",
) -> bytes:
    lut = device.library.lut(name)
    require(lut.scale > 0, "it is a correction LUT, and a verdict needs a forward one")
    require(lut.tolerance > 0, "it has no tolerance")
    if lut.observer != device.library.selection.observer:
        raise Refusal(errors.WRONG_CALIBRATION, "it was made for another observer")
    white = lut.expected((RGB_ONE, RGB_ONE, RGB_ONE))
    require(min(white) > 0, "its white is black")
    expected = lut.expected(rgb)

    reading = device.measure(exposure_us, period_us, samples, 1)
    difference = min(delta_e(device.XYZ, expected, white), 0xFFFFFFFF)
    passed = difference <= lut.tolerance and not device.flags & _UNSOUND
    return replies.encode_verdict(int(passed), difference, lut.tolerance, expected, reading)
