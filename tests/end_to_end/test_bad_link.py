from itertools import islice

import pytest

from chromatrix import InputError, LinkError, NoReplyError, connect
from chromatrix.instrument import storage
from chromatrix_emulator.cable import LinkFaults
from tests.bad_link import converse
from tests.samples import CORRECTION, random_lut


@pytest.mark.parametrize("requests", [2_000, pytest.param(20_000, marks=pytest.mark.slow)])
def test_with_5_percent_damaged_no_value_is_wrong_and_nothing_runs_twice(requests):
    counts = converse(requests)
    assert counts["wrong"] == 0
    assert counts["run"] == counts["requests"] >= requests
    assert min(counts["damaged to the instrument"], counts["damaged to the host"]) > 0.04 * requests


@pytest.mark.parametrize("fault", ["drop", "duplicate", "corrupt", "split", "delay"])
def test_a_lut_travels_whole_through_each_fault(meter, rig, fault):
    rig.faults.disturb_link(*[LinkFaults(**{fault: 0.15})] * 2)
    meter.luts["a"] = lut = random_lut(11)
    assert abs(meter.luts["a"].table - lut.table).max() < 1e-5


def test_a_stream_may_lose_readings_but_never_repeats_or_reorders_them(meter, rig):
    rig.faults.disturb_link(LinkFaults.mixed(0.2), LinkFaults.mixed(0.2))
    for _ in range(10):
        numbers = [reading.number for reading in islice(meter.stream(exposure=0.2), 10)]
        assert numbers == sorted(set(numbers))
    assert numbers[-1] >= 9


def test_a_request_during_a_stream_ends_it_with_an_error(meter):
    stream = meter.stream()
    next(stream)
    meter.measure()
    with pytest.raises(InputError, match="another request"):
        next(stream)


def test_a_link_that_damages_everything_gives_up(meter, rig):
    rig.faults.disturb_link(to_host=LinkFaults(corrupt=1))
    with pytest.raises(NoReplyError):
        meter.measure()
    rig.faults.disturb_link()
    assert not meter.measure().flags


def test_an_unplugged_instrument_is_an_error_until_it_is_back(meter, rig):
    meter.matrices.store("a", CORRECTION)
    rig.faults.unplug(seconds=10)
    with pytest.raises(LinkError, match="was lost"):
        meter.measure()
    with pytest.raises(LinkError, match="unplugged"):
        meter.reconnect()
    meter.sleep(10)
    meter.reconnect()
    assert meter.measure().matrix == "a"


def restart_unseen(rig):
    """As a board behind a UART bridge does: the port stays open."""
    rig.board.power_off()
    rig.board.power_on()
    rig.board.starts -= 1


def test_a_restart_between_requests_is_survived(meter, rig):
    restart_unseen(rig)
    meter.matrices["a"] = CORRECTION
    assert list(meter.matrices) == ["a"]


def test_a_restart_amid_joint_changes_lets_none_of_them_through(meter, rig):
    def change():
        with storage.together(meter.link, "change"):
            meter.matrices["a"] = CORRECTION
            restart_unseen(rig)
            meter.matrices["b"] = CORRECTION

    with pytest.raises(LinkError, match="restarted"):
        change()
    assert list(meter.matrices) == []


def test_faults_can_be_asked_for_in_the_url():
    with connect("emu://?power_cut=1&torn=1&link_errors=0.05&sensor_fault=nak") as meter:
        assert meter.measure().flags.name == "SENSOR_FAULT"
        with pytest.raises(LinkError, match="lost its power"):
            meter.matrices["a"] = CORRECTION
        meter.reconnect()
        assert list(meter.matrices) == []
