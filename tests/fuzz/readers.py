"""Fuzzes a file reader with atheris. Only our own errors may escape it.

    python -m tests.fuzz.readers READER [-max_total_time=120 ...]

Any further arguments go to libFuzzer, which saves a failing input in the current folder.
"""

import sys
import tempfile
from pathlib import Path

import atheris


def main():
    with atheris.instrument_imports(include=["chromatrix"]):
        from tests.fuzz.targets import READERS, WORDS, accepts

    if len(sys.argv) < 2 or sys.argv[1] not in READERS:
        sys.exit(f"Name a reader: {', '.join(READERS)}")
    name, *options = sys.argv[1:]
    read, sound_files = READERS[name]
    with tempfile.TemporaryDirectory() as scratch:
        seeds, words, path = (Path(scratch, part) for part in ("seeds", "words", "input"))
        seeds.mkdir()
        for number, seed in enumerate(sound_files(path)):
            (seeds / str(number)).write_bytes(seed)
        spelled = ("".join(f"\\x{byte:02x}" for byte in word.encode()[:64]) for word in WORDS)
        words.write_text("".join(f'"{word}"\n' for word in spelled))
        arguments = [sys.argv[0], str(seeds), f"-dict={words}", "-timeout=10", *options]
        atheris.Setup(arguments, lambda data: accepts(read, path, data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
