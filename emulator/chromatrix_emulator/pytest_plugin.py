"""Fixtures for testing a host program against an emulated instrument.

pytest loads this for every test run on the machine, so nothing else is imported until one is used.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from chromatrix.instrument.meter import Meter
    from chromatrix_emulator.rig import Rig


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "chromatrix(**options): emu:// options for this test's rig")


@pytest.fixture
def chromatrix_rigs(request: pytest.FixtureRequest) -> "Iterator[Callable[..., Rig]]":
    """Makes rigs from emu:// options, on top of the test's marks, and closes them afterwards."""
    from chromatrix_emulator.rig import Rig

    marks = reversed(list(request.node.iter_markers("chromatrix")))
    marked = {name: value for mark in marks for name, value in mark.kwargs.items()}
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(Rig(**marked | options))


@pytest.fixture
def chromatrix_rig(chromatrix_rigs: "Callable[..., Rig]") -> "Rig":
    """A new rig: its display, its reference, its faults and the truth."""
    return chromatrix_rigs()


@pytest.fixture
def chromatrix_meter(chromatrix_rig: "Rig") -> "Iterator[Meter]":
    """The instrument of `chromatrix_rig`, connected."""
    with chromatrix_rig.connect() as meter:
        yield meter


@pytest.fixture
def chromatrix_port(chromatrix_rig: "Rig") -> Iterator[str]:
    """A socket:// URL on loopback that leads to that instrument, for a program in any process."""
    from chromatrix_emulator.server import serve

    with serve(chromatrix_rig, tcp_port=0) as server:
        yield server.port
