import json
import struct

import pytest
from littlefs import LittleFS, UserContext

from chromatrix.errors import FileFormatError, InputError
from chromatrix.flashing.uf2 import write_uf2
from chromatrix.flashing.wiring import Wiring

RP2040, ABSOLUTE, RP2350, RP2350_RISCV = 0xE48BFF56, 0xE48BFF57, 0xE48BFF59, 0xE48BFF5A

# From MicroPython's board definitions: family, address and blocks of the file system.
LAYOUTS = {
    "pico": (RP2040, 0x100A0000, 352),
    "pico-w": (RP2040, 0x1012C000, 212),
    "pico2": (RP2350, 0x10100000, 768),
    "pico2-w": (RP2350, 0x10180000, 640),
}


def block(address, number, total, family, page):
    header = b"UF2\nWQ]\x9e" + struct.pack("<6I", 0x2000, address, 256, number, total, family)
    return header + page.ljust(476, b"\0") + b"0o\xb1\n"


def stand_in(board, *, family=None, version=b"MicroPython v1.26.1", pages=21):
    """What a MicroPython image says of itself, in a UF2 that ends part way through a sector."""
    own_family, address, blocks = LAYOUTS[board]
    declaration = b"\x07\x00MP" + struct.pack("<3I", 0x10000100, address, blocks * 4096)
    program = (declaration + version).ljust(256 * pages, b"\x55")
    first = block(0x10FFFF00, 0, 2, ABSOLUTE, b"\xef" * 256) if own_family == RP2350 else b""
    return first + b"".join(
        block(0x10000000 + 256 * n, n, pages, family or own_family, program[256 * n :][:256])
        for n in range(pages)
    )


def convert(tmp_path, image, board, **options):
    (tmp_path / "in.uf2").write_bytes(image)
    write_uf2(tmp_path / "out.uf2", tmp_path / "in.uf2", board, **options)
    content = (tmp_path / "out.uf2").read_bytes()
    return [content[start : start + 512] for start in range(0, len(content), 512)]


@pytest.mark.parametrize("board", LAYOUTS)
def test_a_uf2_holds_micropython_and_the_whole_file_system(tmp_path, board):
    family, address, size = LAYOUTS[board]
    image = stand_in(board)
    blocks = convert(tmp_path, image, board, wiring=Wiring(sda=26, scl=27, bus=1))
    if family == RP2350:
        assert blocks.pop(0) == image[:512]

    # The boot ROM wants one run of block numbers, and sixteen blocks for every sector.
    addresses = [*range(0x10000000, 0x10002000, 256), *range(address, address + 4096 * size, 256)]
    pages = [each[32:288] for each in blocks]
    expected = zip(addresses, pages, strict=True)
    assert blocks == [block(at, n, len(pages), family, p) for n, (at, p) in enumerate(expected)]
    assert pages[20] == b"\x55" * 256
    assert pages[21] == b"\xff" * 256

    context = UserContext(buffer=bytearray(b"".join(pages[32:])))
    fs = LittleFS(context, mount=False, block_size=4096, block_count=size, prog_size=256)
    fs.mount()
    assert sorted(fs.listdir("/")) == ["firmware", "main.py"]
    with fs.open("/firmware/a.json") as file:
        assert json.load(file)["wiring"] == {"sda": 26, "scl": 27, "bus": 1}


@pytest.mark.parametrize(
    ("image", "board", "complaint"),
    [
        (stand_in("pico"), "pico-w", "is for a pico, not a pico-w"),
        (stand_in("pico2-w"), "pico2", "is for a pico2-w, not a pico2"),
        (stand_in("pico"), "pico2", "another processor"),
        (stand_in("pico2", family=RP2350_RISCV), "pico2", "another processor"),
        (stand_in("pico", pages=0xA01), "pico", "reaches into the file system"),
        (stand_in("pico", version=b"MicroPython v1.22.2"), "pico", "needs 1.23 or later"),
        (stand_in("pico", version=b"CircuitPython 9"), "pico", "does not hold MicroPython"),
        (stand_in("pico")[:-512], "pico", "not a whole UF2"),
        (stand_in("pico")[:-1], "pico", "not a whole UF2"),
        (stand_in("pico2")[:512], "pico2", "not a whole UF2"),
        (block(0x20000000, 0, 1, RP2040, b""), "pico", "does not fit"),
        (b"<!doctype html>".ljust(512), "pico", "not a whole UF2"),
        (b"", "pico", "not a whole UF2"),
        (bytes(9 << 20), "pico", "larger than 8 MB"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_an_unsuitable_image_is_refused_and_nothing_is_written(tmp_path, image, board, complaint):
    with pytest.raises(FileFormatError, match=f"{complaint}.*micropython.org/download/RPI_PICO"):
        convert(tmp_path, image, board)
    assert not (tmp_path / "out.uf2").exists()


@pytest.mark.parametrize(
    ("wiring", "complaint"),
    [
        (Wiring(5, 4, 0), "GP5 cannot be SDA of I2C bus 0"),
        (Wiring(4, 7, 0), "GP7 cannot be SCL of I2C bus 0"),
        (Wiring(4, 5, 1), "GP4 cannot be SDA of I2C bus 1"),
        (Wiring(24, 25, 0), "GP24 cannot be SDA"),
        (Wiring(4, 5, 2), "buses 0 and 1"),
    ],
)
def test_pins_that_the_bus_cannot_use_are_refused(tmp_path, wiring, complaint):
    with pytest.raises(InputError, match=complaint):
        convert(tmp_path, stand_in("pico"), "pico", wiring=wiring)


def test_the_command_says_that_a_uf2_erases_stored_data(cli, tmp_path):
    (tmp_path / "in.uf2").write_bytes(stand_in("pico"))
    options = ["--micropython", tmp_path / "in.uf2", "--board", "pico", "--json"]
    outcome = cli("flash", "--uf2", tmp_path / "out.uf2", *options)
    assert "erases all that it has stored" in outcome.json["warnings"][0]
    assert "erases all that it has stored" in outcome.err
    assert (tmp_path / "out.uf2").stat().st_size == 512 * (32 + 16 * 352)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--uf2 out.uf2", "give all three"),
        ("--board pico", "give all three"),
        ("--uf2 out.uf2 --board pico --micropython absent.uf2", "Cannot read absent.uf2"),
        ("--uf2 out.uf2 --sda 2", "both --sda and --scl"),
    ],
)
def test_the_command_names_what_is_missing(cli, arguments, complaint):
    assert complaint in cli("flash", *arguments.split()).error
