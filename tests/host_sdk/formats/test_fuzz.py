"""A quick, seeded run of what tests/fuzz/readers.py does at length."""

import random
import re

import pytest

from tests.fuzz.readers import SEEDS, WORDS, accepts, load


def mutated(text, rng):
    pieces = re.split(r"([\s,;])", text)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(pieces) + 1)
        span = slice(at, at + rng.choice([0, 1, 1, 1, 5, 1000]))
        pieces[span] = rng.choice([[], [rng.choice(WORDS)], pieces[span] * 2])
    return "".join(pieces).encode()


@pytest.mark.parametrize("name", SEEDS)
def test_only_our_own_errors_escape_a_reader(tmp_path, name):
    read, rng = load(name), random.Random(name)
    files = (mutated(rng.choice(SEEDS[name]), rng) for _ in range(400))
    assert {accepts(read, tmp_path / "input", data) for data in files} == {True, False}
