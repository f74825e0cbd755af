"""Compiling the firmware with mpy-cross."""

import dataclasses
import functools
import importlib.resources
import json
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import mpy_cross

from chromatrix.errors import FlashError
from chromatrix.flashing.wiring import Wiring

OLDEST_MICROPYTHON = (1, 23)
"""The first release that loads what mpy-cross writes, which is format 6.3."""

_SLOT_FORMAT = 1
_PACKAGE = "chromatrix_firmware"
_LOADER = "board/main.py"
_TYPES = "interfaces.py"  # imported by the type checker alone


@dataclass(frozen=True)
class Firmware:
    loader: bytes
    """The source of /main.py."""
    modules: bytes
    """A slot's .bin file: every .mpy, end to end."""
    manifest: bytes
    """A slot's .json file: where each module is, and the wiring."""


def build_firmware(architecture: str, wiring: Wiring) -> Firmware:
    """The installed firmware package, compiled for one of mpy-cross's architectures."""
    return bundle(_compile_package(architecture), wiring)


def bundle(modules: Mapping[str, bytes], wiring: Wiring) -> Firmware:
    """Firmware from compiled modules, each under its source's path within the package."""
    places: dict[str, tuple[int, int] | None] = {}
    offset = 0
    for name, code in modules.items():
        path = PurePosixPath("/", _PACKAGE, name).with_suffix(".mpy")
        places |= dict.fromkeys(map(str, path.parents[:-1]))
        places[str(path)] = offset, len(code)
        offset += len(code)
    manifest = {"format": _SLOT_FORMAT, "wiring": dataclasses.asdict(wiring), "places": places}
    loader = (_source() / _LOADER).read_bytes()
    return Firmware(loader, b"".join(modules.values()), json.dumps(manifest).encode())


def compile_module(source: Path, name: str, architecture: str) -> bytes:
    """One .mpy file. `name` is what its tracebacks show."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        arguments = [f"-march={architecture}", "-s", name, "-o", str(output), str(source)]
        try:
            compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        except OSError as error:
            raise FlashError(f"Cannot run mpy-cross: {error}.") from error
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise FlashError(f"mpy-cross cannot compile {name}: {' '.join(complaint.split())}")
        return output.read_bytes()


def _source() -> Path:
    return Path(str(importlib.resources.files(_PACKAGE)))


@functools.cache
def _compile_package(architecture: str) -> dict[str, bytes]:
    root = _source()
    names = {path.relative_to(root).as_posix() for path in root.rglob("*.py")} - {_LOADER, _TYPES}
    return {name: compile_module(root / name, name, architecture) for name in sorted(names)}
