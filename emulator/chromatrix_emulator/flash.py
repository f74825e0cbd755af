"""NOR flash, which can lose its power part-way through an operation."""

import errno
import random
from typing import BinaryIO

BLOCK_SIZE = 4096
PAGE_SIZE = 256
BLOCKS = 212
"""As on a Pico W, the smallest of the supported boards."""


class Flash:
    """Erasing sets a block to 0xFF, and programming can only clear bits."""

    def __init__(self, image: bytes | None = None) -> None:
        self.image = bytearray(image or b"\xff" * (BLOCK_SIZE * BLOCKS))
        self.operations = 0
        """Programs and erases so far."""
        self.is_powered = True
        self.may_have_rotted = False
        """Whether its bits may have changed other than by programming and erasing."""
        self.mirror: BinaryIO | None = None
        """A file that every change is written through to."""
        self._cut: tuple[int, bool] | None = None

    def cut_power(self, operation: int, *, torn: bool = False) -> None:
        """Fail at that program or erase from now, counted from 1: before it, or in the middle."""
        self._cut = (self.operations + operation, torn)

    def read(self, address: int, size: int) -> bytes:
        self._require_power()
        return bytes(self.image[address : address + size])

    def program(self, address: int, data: bytes) -> None:
        if address % PAGE_SIZE or len(data) % PAGE_SIZE or address + len(data) > len(self.image):
            raise OSError(errno.EINVAL, "flash is programmed in whole pages")
        cleared = int.from_bytes(self.read(address, len(data))) & int.from_bytes(data)
        self._operate(address, cleared.to_bytes(len(data)))

    def erase(self, block: int) -> None:
        self._require_power()
        self._operate(block * BLOCK_SIZE, b"\xff" * BLOCK_SIZE)

    def overwrite(self, address: int, data: bytes) -> None:
        """Set bytes from outside, as a fault or another emulator does."""
        self.image[address : address + len(data)] = data
        if self.mirror:
            self.mirror.seek(address)
            self.mirror.write(data)

    def _operate(self, address: int, outcome: bytes) -> None:
        self.operations += 1
        if self._cut and self._cut[0] == self.operations:
            if self._cut[1]:
                self.overwrite(address, self._torn(address, outcome))
            self._cut = None
            self.is_powered = False
        self._require_power()
        self.overwrite(address, outcome)

    def _torn(self, address: int, outcome: bytes) -> bytes:
        """Of the bytes that change, the first are done, some half done, and the rest not."""
        before = self.image[address : address + len(outcome)]
        changing = [i for i, (a, b) in enumerate(zip(before, outcome, strict=True)) if a != b]
        rng = random.Random(self.operations)
        done = rng.randrange(len(changing) or 1)
        for count, index in enumerate(changing[: done + 16]):
            reached = 0xFF if count < done else rng.getrandbits(8)
            before[index] = before[index] & ~reached | outcome[index] & reached
        return bytes(before)

    def _require_power(self) -> None:
        if not self.is_powered:
            raise OSError(errno.EIO, "the flash has no power")
