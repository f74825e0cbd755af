"""A quick, seeded run of what tests/fuzz/readers.py does at length."""

import random
import re

import pytest

from tests.fuzz.targets import READERS, WORDS, accepts


def mutated(data, rng):
    pieces = re.split(rb"([\s,;:\[\]\0])", data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(pieces) + 1)
        span = slice(at, at + rng.choice([0, 1, 1, 1, 5, 1000]))
        word = rng.choice(WORDS).encode()
        overwritten = [rng.randbytes(len(piece)) for piece in pieces[span]]
        pieces[span] = rng.choice([[], [word], [word], pieces[span] * 2, overwritten])
    return b"".join(pieces)


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
def test_only_our_own_errors_escape_a_reader(tmp_path, name):
    (read, sound_files), path, rng = READERS[name], tmp_path / "input", random.Random(name)
    seeds = sound_files(path)
    files = (mutated(rng.choice(seeds), rng) for _ in range(400))
    assert {accepts(read, path, data) for data in files} == {True, False}
