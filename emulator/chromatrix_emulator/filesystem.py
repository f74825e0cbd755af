"""littlefs on the emulated flash, behaving as MicroPython's `VfsLfs2` does on a Pico."""

import errno
import stat
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

from littlefs import LittleFSError, lfs

from chromatrix_emulator.flash import BLOCK_SIZE, PAGE_SIZE, Flash

_Result = TypeVar("_Result")
_DIRECTORY = 2
_FLAG: Any = lfs.LFSFileFlag  # its stub lists no members
_OPEN_FLAGS = {
    "r": _FLAG.rdonly,
    "w": _FLAG.wronly | _FLAG.creat | _FLAG.trunc,
    "a": _FLAG.wronly | _FLAG.creat | _FLAG.append,
}
_REPAIR = f"""
import sys, contextlib, littlefs
flash = littlefs.UserContext(buffer=bytearray(sys.stdin.buffer.read()))
fs = littlefs.LittleFS(flash, block_size={BLOCK_SIZE}, block_count=0, prog_size={PAGE_SIZE})
with contextlib.suppress(littlefs.LittleFSError):
    fs.fs_mkconsistent()
"""


class FileSystem:
    """Mounts the flash, and formats it if that fails, as a Pico does. Failures are OSErrors."""

    def __init__(self, flash: Flash) -> None:
        self._blocks = len(flash.image) // BLOCK_SIZE
        self._device = _BlockDevice(flash)
        self._config = lfs.LFSConfig(
            context=self._device,
            block_size=BLOCK_SIZE,
            block_count=self._blocks,
            read_size=32,
            prog_size=PAGE_SIZE,
            cache_size=4 * PAGE_SIZE,
            lookahead_size=32,
            block_cycles=100,
            disk_version=0x0002_0001,
        )
        self._fs = lfs.LFSFilesystem()
        # littlefs links its open files together, so none may be freed before it is closed.
        self._open: set[File] = set()
        try:
            self.call(lfs.mount, self._config)
        except OSError:
            self.call(lfs.format, self._config)
            self.call(lfs.mount, self._config)
        if flash.may_have_rotted and _is_beyond_repair(bytes(flash.image)):
            raise OSError(errno.EIO, "the file system's own metadata is damaged beyond repair")

    def open(self, path: str, mode: str) -> "File":
        file = File(self, self.call(lfs.file_open, path, _OPEN_FLAGS[mode[0]]), self._open.discard)
        self._open.add(file)
        return file

    def ilistdir(self, path: str) -> Iterator[tuple[str, int, int, int]]:
        folder = self.call(lfs.dir_open, path)
        try:
            entries = list(iter(lambda: self.call(lfs.dir_read, folder), None))
        finally:
            self.call(lfs.dir_close, folder)
        return ((e.name, _mode(e), 0, e.size) for e in entries if e.name not in (".", ".."))

    def mkdir(self, path: str) -> None:
        self.call(lfs.mkdir, path)

    def remove(self, path: str) -> None:
        self.call(lfs.remove, path)

    rmdir = remove

    def rename(self, old: str, new: str) -> None:
        self.call(lfs.rename, old, new)

    def stat(self, path: str) -> tuple[int, ...]:
        entry = self.call(lfs.stat, path)
        return (_mode(entry), 0, 0, 0, 0, 0, entry.size, 0, 0, 0)

    def statvfs(self, path: str) -> tuple[int, ...]:
        free = self._blocks - self.call(lfs.fs_size)
        return (BLOCK_SIZE, BLOCK_SIZE, self._blocks, free, free, 0, 0, 0, 0, 255)

    def call(self, function: Callable[..., _Result], *arguments: Any) -> Any:
        if self._device.has_failed:  # a real one would not run on, and littlefs aborts if it does
            raise OSError(errno.EIO, "the flash has lost its power")
        try:
            return function(self._fs, *arguments)
        except LittleFSError as error:
            raise OSError(-error.code, error.name) from None


class File:
    """Unlike littlefs-python's own, it is unbuffered and writes nothing when it is dropped."""

    def __init__(self, fs: FileSystem, handle: Any, forget: Callable[["File"], None]) -> None:
        self._call, self._handle, self._forget = fs.call, handle, forget

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def read(self, size: int = -1) -> bytes:
        remaining = self._use(lfs.file_size) - self._use(lfs.file_tell)
        size = remaining if size < 0 else min(size, remaining)
        return bytes(self._use(lfs.file_read, size)) if size > 0 else b""

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        data = self.read(len(view))
        view[: len(data)] = data
        return len(data)

    def write(self, data: bytes) -> int:
        return int(self._use(lfs.file_write, bytes(data)))

    def seek(self, offset: int, whence: int = 0) -> int:
        return int(self._use(lfs.file_seek, offset, whence))

    def close(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            self._forget(self)
            self._call(lfs.file_close, handle)

    def _use(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if self._handle is None:
            raise ValueError("the file is closed")
        return self._call(function, self._handle, *arguments)


class _BlockDevice:
    """littlefs calls these from C, through which no exception can pass."""

    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        self.has_failed = False

    def read(self, config: object, block: int, offset: int, size: int) -> bytearray:
        start = block * BLOCK_SIZE + offset
        return self._flash.image[start : start + size].ljust(size, b"\xff")

    def prog(self, config: object, block: int, offset: int, data: bytes) -> int:
        return self._status(self._flash.program, block * BLOCK_SIZE + offset, data)

    def erase(self, config: object, block: int) -> int:
        return self._status(self._flash.erase, block)

    def sync(self, config: object) -> int:
        return 0

    def _status(self, operation: Callable[..., None], *arguments: Any) -> int:
        try:
            operation(*arguments)
        except OSError:
            self.has_failed = True
        return -errno.EIO if self.has_failed else 0


def _is_beyond_repair(image: bytes) -> bool:
    """Whether littlefs would abort this process on its first write.

    Rot in its metadata can leave it a rename to finish whose source is gone. That fails an
    assertion in littlefs-python's build, so any repair is rehearsed in another process.
    """
    trial = Flash(image)
    fs = FileSystem(trial)
    trial.image.clear()  # a repair starts by reading, and so fails here
    try:
        fs.call(lfs.fs_mkconsistent)
    except OSError:
        rehearsal = [sys.executable, "-c", _REPAIR]
        return subprocess.run(rehearsal, input=image, capture_output=True).returncode != 0
    return False


def _mode(entry: Any) -> int:
    return stat.S_IFDIR if entry.type == _DIRECTORY else stat.S_IFREG
