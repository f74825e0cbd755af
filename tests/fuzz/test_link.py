"""The link's fuzz targets, on seeded mutations of their sound inputs."""

import random

import pytest

from tests.fuzz.link_targets import TARGETS, seeds


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, size = rng.randint(0, len(data)), rng.choice([1, 1, 2, 4])
        new = rng.choice([rng.randbytes(size), bytes(size), b"\xff" * size])
        data[at : at + size * rng.choice([0, 1, 1, 1, 3])] = new
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_any_bytes_get_an_orderly_answer_and_spoil_nothing_after(name):
    rng, sound = random.Random(name), seeds(name)
    for data in sound:
        TARGETS[name](data)
    for _ in range({"host_parser": 500, "firmware_parser": 500, "client": 150}.get(name, 12)):
        TARGETS[name](mutated(rng.choice(sound), rng))
