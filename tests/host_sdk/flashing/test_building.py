import json

import pytest

from chromatrix.errors import FlashError
from chromatrix.flashing.building import build_firmware, compile_module
from chromatrix.flashing.wiring import Wiring


# Numbered as in MicroPython's persistentcode.h: the Pico, the Pico 2, the ESP32 and the ESP32-C3.
@pytest.mark.parametrize(
    ("architecture", "number"),
    [("armv6m", 4), ("armv7emsp", 7), ("xtensawin", 10), ("rv32imc", 11)],
)
def test_the_firmware_compiles_to_native_code_of_format_6_3(architecture, number):
    firmware = build_firmware(architecture, Wiring())
    offset, _ = json.loads(firmware.manifest)["places"]["/chromatrix_firmware/kernels.mpy"]
    assert firmware.modules[offset:][:3] == bytes([77, 6, number << 2 | 3])


def test_a_syntax_error_is_reported_with_its_line(tmp_path):
    (tmp_path / "bad.py").write_text("pass\ndef (")
    with pytest.raises(FlashError, match=r"cannot compile bad.py.*line 2.*SyntaxError"):
        compile_module(tmp_path / "bad.py", "bad.py", "armv6m")
