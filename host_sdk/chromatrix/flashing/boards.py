"""The four Picos, as MicroPython lays out their flash."""

from dataclasses import dataclass

BLOCK_SIZE = 4096
PICO_ARCHITECTURE = "armv6m"  # a Pico 2's Cortex-M33 runs it too

_RP2040, _RP2350_ARM = 0xE48BFF56, 0xE48BFF59


@dataclass(frozen=True)
class Pico:
    build: str
    """MicroPython's name for it."""
    family: int
    """Its processor's number in a UF2."""
    offset: int
    """Of the file system, in flash."""
    blocks: int

    @property
    def download(self) -> str:
        return f"micropython.org/download/{self.build}"


BOARDS = {
    "pico": Pico("RPI_PICO", _RP2040, 0x0A0000, 352),
    "pico-w": Pico("RPI_PICO_W", _RP2040, 0x12C000, 212),
    "pico2": Pico("RPI_PICO2", _RP2350_ARM, 0x100000, 768),
    "pico2-w": Pico("RPI_PICO2_W", _RP2350_ARM, 0x180000, 640),
}
