"""Compiling the firmware with mpy-cross."""

import dataclasses
import functools
import importlib.resources
import json
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from chromatrix.errors import FlashError
from chromatrix.flashing.wiring import Wiring

OLDEST_MICROPYTHON = (1, 23)
"""The first release that loads what mpy-cross writes, which is format 6.3."""

MISSING_TOOLS = "Flashing needs mpremote and mpy-cross. Run: pip install mpremote mpy-cross"
WIRING = "wiring.json"

_PACKAGE = "chromatrix_firmware"
_LOADER = "board/main.py"


@dataclass(frozen=True)
class Firmware:
    loader: bytes
    """The source of /main.py."""
    files: Mapping[str, bytes]
    """What goes in a slot, by relative path."""


def build_firmware(architecture: str, wiring: Wiring) -> Firmware:
    """The installed firmware package, compiled for one of mpy-cross's architectures."""
    settings = json.dumps(dataclasses.asdict(wiring)).encode()
    return Firmware(
        (_source() / _LOADER).read_bytes(), {**_compile_package(architecture), WIRING: settings}
    )


def compile_module(source: Path, name: str, architecture: str) -> bytes:
    """One .mpy file. `name` is what its tracebacks show."""
    try:
        import mpy_cross
    except ImportError as error:
        raise FlashError(MISSING_TOOLS) from error
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        arguments = [f"-march={architecture}", "-s", name, "-o", str(output), str(source)]
        compiler = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = compiler.communicate()
        if compiler.returncode:
            raise FlashError(f"mpy-cross cannot compile {name}: {' '.join(complaint.split())}")
        return output.read_bytes()


def _source() -> Path:
    return Path(str(importlib.resources.files(_PACKAGE)))


@functools.cache
def _compile_package(architecture: str) -> dict[str, bytes]:
    root = _source()
    names = sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py"))
    return {
        f"{_PACKAGE}/{name.removesuffix('.py')}.mpy": compile_module(root / name, name, architecture)
        for name in names
        # MicroPython needs no __init__ in a subpackage, and ours hold only a docstring.
        if name != _LOADER and not name.endswith("/__init__.py")
    }
