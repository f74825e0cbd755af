"""Fuzzes a frame parser, a command handler or the client with atheris.

    python -m tests.fuzz.link TARGET [-max_total_time=120 ...]

Any further arguments go to libFuzzer, which saves a failing input in the current folder.
"""

import sys
import tempfile
from pathlib import Path

import atheris


def main():
    packages = ["chromatrix_firmware", "chromatrix_protocol", "chromatrix.instrument"]
    with atheris.instrument_imports(include=packages):
        from tests.fuzz.link_targets import TARGETS, seeds

    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"Name a target: {', '.join(TARGETS)}")
    name, *options = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        for number, seed in enumerate(seeds(name)):
            Path(folder, str(number)).write_bytes(seed)
        atheris.Setup([sys.argv[0], folder, "-timeout=60", *options], TARGETS[name])
        atheris.Fuzz()


if __name__ == "__main__":
    main()
