"""Finding and opening instruments. Discovery sees only a fake list, of ptys made here."""

import os
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from chromatrix import InstrumentError, LinkError, NoReplyError, connect, find_instruments
from chromatrix_emulator.server import serve

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs ptys")


@pytest.fixture(autouse=True)
def usb(monkeypatch):
    """The ports that discovery finds."""
    ports = []
    monkeypatch.delenv("CHROMATRIX_PORT", raising=False)
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    return ports


def listed(device, vid=0x2E8A, serial_number=None):
    return SimpleNamespace(device=device, vid=vid, pid=5, serial_number=serial_number)


@pytest.fixture
def plug_in(usb, chromatrix_rigs):
    with ExitStack() as stack:

        def plug(seed):
            rig = chromatrix_rigs(seed=seed)
            usb.append(listed(stack.enter_context(serve(rig)).port))
            return rig.serial_number

        yield plug


@pytest.fixture
def silent():
    """A device that never answers: its name, and a way to hear what it was sent."""
    ours, theirs = os.openpty()
    os.set_blocking(ours, False)
    yield os.ttyname(theirs), lambda: os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


def test_with_nothing_plugged_in_the_message_says_what_to_do():
    assert find_instruments() == []
    with pytest.raises(LinkError, match="No instrument is plugged in"):
        connect()


def test_the_only_instrument_is_found_and_another_makers_device_is_left_alone(usb, plug_in, silent):
    serial_number = plug_in(1)
    usb.append(listed(silent[0], vid=0x0403))
    with connect() as meter:
        assert meter.info.serial_number == serial_number
    with pytest.raises(BlockingIOError):
        silent[1]()


def test_two_instruments_are_never_confused(plug_in):
    first, second = plug_in(1), plug_in(2)
    assert {info.serial_number for info in find_instruments()} == {first, second}
    with pytest.raises(LinkError, match="Choose an instrument") as refusal:
        connect()
    assert first in str(refusal.value)
    assert second in str(refusal.value)
    with connect(serial_number=second.upper()) as b, connect(serial_number=first) as a:
        a.matrices["mine"] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
        assert (a.info.serial_number, list(a.matrices)) == (first, ["mine"])
        assert (b.info.serial_number, list(b.matrices)) == (second, [])


def test_a_known_usb_serial_number_spares_the_other_picos(usb, plug_in, silent):
    usb.append(listed(silent[0], serial_number="e660"))
    usb[-1].serial_number = serial_number = plug_in(1)
    with connect(serial_number=serial_number) as meter:
        assert meter.info.serial_number == serial_number
    with pytest.raises(BlockingIOError):
        silent[1]()


def test_another_unit_on_the_same_port_is_refused_on_reconnecting(chromatrix_rigs, tmp_path):
    link = tmp_path / "port"
    with serve(chromatrix_rigs(seed=1)) as first, serve(chromatrix_rigs(seed=2)) as second:
        link.symlink_to(first.port)
        with connect(str(link)) as meter:
            link.unlink()
            link.symlink_to(second.port)
            with pytest.raises(LinkError, match="now leads to the instrument"):
                meter.reconnect()


def test_a_silent_device_gets_a_plain_message(cli, silent):
    with pytest.raises(NoReplyError):
        connect(silent[0], timeout=0.01)
    assert "No instrument answers" in cli("measure", "--port", silent[0], "--timeout", 0.01).error


def test_an_instrument_without_its_sensor_says_so_and_still_gives_up_its_records(chromatrix_rig):
    chromatrix_rig.faults.break_sensor("nak")
    chromatrix_rig.close()
    with chromatrix_rig.connect() as meter:
        assert meter.info.sensor == ""
        assert meter.calibrations["factory"].matrix.shape == (3, 4)
        with pytest.raises(InstrumentError, match="sensor") as refusal:
            meter.measure()
    assert refusal.value.reason == "NO_SENSOR"
