import os
from importlib.util import find_spec

import pytest


@pytest.fixture(params=["cpython", "micropython"])
def runtime(request):
    if request.param == "micropython" and not find_spec("micropython_unix"):
        assert os.environ.get("CI") != "true", "CI must run the firmware on MicroPython"
        pytest.skip("MicroPython's unix port has no wheel for this platform")
    return request.param


@pytest.fixture
def rig(chromatrix_rigs, runtime):
    """A rig on each runtime that starts quickly. MicroPython has a heap of 190 KB."""
    return chromatrix_rigs(runtime=runtime, noise=0)


@pytest.fixture
def meter(rig):
    with rig.connect() as meter:
        yield meter
