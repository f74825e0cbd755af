"""A cut at every flash operation, whole and torn, leaves the old state or the new one."""

import pytest

from tests.power_cuts import SCENARIOS, sweep, sweep_pairs

QUICK = ["replace a matrix", "store and select a matrix", "delete the selected matrix"]


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in SCENARIOS]
)
def test_a_cut_leaves_the_old_state_or_the_new(name, tmp_path):
    outcomes = sweep(name, tmp_path)
    assert outcomes["old"] >= 2
    assert outcomes["mixed"] == 0


@pytest.mark.slow
def test_a_second_cut_during_recovery_does_too(tmp_path):
    """The benchmark also tries the 1,250 pairs in storing and selecting at once."""
    outcomes = sweep_pairs("replace a matrix", tmp_path)
    assert min(outcomes["old"], outcomes["new"]) > 0
    assert outcomes["mixed"] == 0


@pytest.mark.slow
def test_micropythons_own_littlefs_does_too(tmp_path, runtime):
    outcomes = sweep("delete the selected matrix", tmp_path, runtime=runtime)
    assert min(outcomes["old"], outcomes["new"]) > 0
    assert outcomes["mixed"] == 0
