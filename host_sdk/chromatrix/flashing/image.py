"""A board's littlefs file system, held on the host."""

import contextlib
import hashlib

from littlefs import LittleFS, UserContext

from chromatrix.flashing.boards import BLOCK_SIZE

# As MicroPython's rp2 port mounts it.
_SETTINGS = {
    "block_size": BLOCK_SIZE,
    "prog_size": 256,
    "read_size": 32,
    "cache_size": 1024,
    "lookahead_size": 32,
    "block_cycles": 100,
    "disk_version": 0x0002_0001,
}


class _Memory(UserContext):  # type: ignore[misc]
    """UserContext, for any buffer and without its log of every page."""

    def read(self, _: object, block: int, offset: int, size: int) -> bytearray:
        start = block * BLOCK_SIZE + offset
        return bytearray(self.buffer[start : start + size])

    def prog(self, _: object, block: int, offset: int, data: bytes) -> int:
        start = block * BLOCK_SIZE + offset
        self.buffer[start : start + len(data)] = data
        return 0

    def erase(self, config: object, block: int) -> int:
        return self.prog(config, block, 0, b"\xff" * BLOCK_SIZE)


class ImageFiles:
    """The `BoardFiles` of a mounted littlefs."""

    def __init__(self, fs: LittleFS) -> None:
        self._fs = fs

    @classmethod
    def mount(cls, image: bytearray | memoryview) -> "ImageFiles":
        """Work on `image` in place. Like a board, this formats what it cannot mount."""
        blocks = len(image) // BLOCK_SIZE
        return cls(LittleFS(_Memory(buffer=image), block_count=blocks, **_SETTINGS))

    def read(self, path: str) -> bytes | None:
        try:
            with self._fs.open(path, "rb") as file:
                return bytes(file.read())
        except FileNotFoundError:
            return None

    def write(self, path: str, data: bytes) -> None:
        with self._fs.open(path, "wb") as file:
            file.write(data)

    def sha256(self, path: str) -> bytes | None:
        data = self.read(path)
        return None if data is None else hashlib.sha256(data).digest()

    def rename(self, source: str, target: str) -> None:
        self._fs.rename(source, target)

    def mkdir(self, path: str) -> None:
        with contextlib.suppress(FileExistsError):
            self._fs.mkdir(path)

    def remove(self, path: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self._fs.remove(path)

    def free_bytes(self) -> int:
        return int(self._fs.block_count - self._fs.used_block_count) * BLOCK_SIZE
