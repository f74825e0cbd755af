from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from chromatrix import InputError
from chromatrix_emulator import run_study

SMALL = {"sensors": ["opt4048"], "methods": ["factory", "reference"], "units": 2}


def in_a_thread(displays=("oled", "ksf"), **settings):
    with ThreadPoolExecutor(1) as executor:
        return run_study(displays, **SMALL | settings, executor=executor)


@pytest.fixture(scope="module")
def study():
    return in_a_thread()


def test_a_reference_removes_the_error_that_the_factory_leaves(study):
    factory, reference = study.summary()
    assert study.errors.shape == (1, 2, 2, 2)
    assert factory.mean > 0.5 > 0.1 > reference.worst
    assert len(np.unique(study.errors)) == study.errors.size


def test_another_observer_is_the_one_that_errors_are_for(study):
    other = in_a_thread(observer="cie1964-10")
    assert other.summary()[1].worst < 0.1
    assert (other.errors[0, 0] != study.errors[0, 0]).all()


def test_a_trial_that_fails_is_counted_and_explained():
    found = in_a_thread(["oled"], options={"sensor_fault": "nak"})
    assert [row.failed for row in found.summary()] == [2, 2]
    assert "sensor" in found.warnings[0]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"methods": ["magic"]}, "Unknown method"),
        ({"units": 0}, "at least one unit"),
        ({"options": {"seed": 3}}, "sets the option seed"),
        ({"displays": ["olde"]}, "olde"),
    ],
)
def test_a_slip_is_found_before_any_trial(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        in_a_thread(**settings)


@pytest.mark.slow
def test_the_command_gets_the_same_from_local_processes_and_plots_it(study, cli, tmp_path):
    line = "study oled ksf --sensor opt4048 --method factory --method reference --units 2 --json"
    result = cli(*line.split(), "-o", tmp_path / "study.png").json
    assert np.array(result["errors"]) == pytest.approx(study.errors)
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_dask_cluster_gets_the_same(study):
    from distributed import Client

    settings = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with Client(host="127.0.0.1", **settings) as client:
        found = run_study(study.displays, **SMALL, executor=client.get_executor())
    assert found.errors == pytest.approx(study.errors)
