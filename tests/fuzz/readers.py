"""Fuzzes a file reader with atheris. Only our own errors may escape it.

    python -m tests.fuzz.readers READER [-max_total_time=120 ...]

Any further arguments go to libFuzzer, which saves a failing input in the current folder.
"""

import contextlib
import importlib
import sys
import tempfile
import warnings
from pathlib import Path

from chromatrix.errors import ChromatrixError
from tests.host_sdk.formats import samples

_READINGS = [samples.TI3, samples.READINGS, samples.CHROMATICITIES, "Y;u';v'\n1.200,5;0,2;0,4\n"]
_SPECTRA = [samples.CCSS, samples.SPECTRA_IN_COLUMNS, samples.SPECTRA_IN_ROWS]
_CUBES = [samples.CUBE, samples.SHAPED_CUBE, f"# chromatrix nodes: 0 1\n{samples.SHAPED_CUBE}"]

SEEDS = {
    "cal.read_cal": [samples.CAL, samples.TI3 + samples.CAL],
    "ccmx.read_ccmx": [samples.CCMX, "1 0 0\n0 1 0\n0 0 1\n"],
    "contents.read_contents": [*_READINGS, *_SPECTRA, samples.CCMX, samples.CAL],
    "cube.read_cube": _CUBES,
    "patches.read_patches": _READINGS,
    "patches.read_rgb": [*_READINGS, "R (8-bit)\tG\tB\n1\t2\t3\n", "0 0.5 1\n"],
    "spectra.read_spectra": _SPECTRA,
}

WORDS = [
    *("\n", "\r", "\t", " ", ",", ";", '"', "#", "\0", "%", "(", "\\u000a", "\ufeff", "é"),
    *("0", "-1", "1e29", "1e-320", "1e999", "nan", "n/a", "1,234", "380", "780", "255"),
    *("nm", "µm", "R", "X", "Y", "y", "Lv", "Total", "SPEC_400", "SAMPLE_NAME", "CTI3", "CCMX"),
    *("BEGIN_DATA", "END_DATA", "BEGIN_DATA_FORMAT", "END_DATA_FORMAT", "LUT_1D_SIZE 2"),
]


def load(name):
    module, function = name.split(".")
    return getattr(importlib.import_module(f"chromatrix.formats.{module}"), function)


def accepts(read, path, data):
    """Whether the reader takes the data. Anything but a refusal, a warning included, is raised."""
    path.write_bytes(data)
    with warnings.catch_warnings(action="error"), contextlib.suppress(ChromatrixError):
        read(path)
        return True
    return False


def main():
    import atheris

    if len(sys.argv) < 2 or sys.argv[1] not in SEEDS:
        sys.exit(f"Name a reader: {', '.join(SEEDS)}")
    name, *options = sys.argv[1:]
    importlib.import_module("numpy")  # first, so that it is left without instrumentation
    with atheris.instrument_imports(include=["chromatrix"]):
        read = load(name)
    with tempfile.TemporaryDirectory() as scratch:
        seeds, words, path = (Path(scratch, part) for part in ("seeds", "words", "input"))
        seeds.mkdir()
        for number, seed in enumerate(SEEDS[name]):
            (seeds / str(number)).write_bytes(seed.encode())
        spelled = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS)
        words.write_text("".join(f'"{word}"\n' for word in spelled))
        arguments = [sys.argv[0], str(seeds), f"-dict={words}", "-timeout=10", *options]
        atheris.Setup(arguments, lambda data: accepts(read, path, data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
