"""What the emulated chip's USB never does: take part of a write, or none of it."""

import importlib
import sys
from unittest import mock

import pytest


@pytest.fixture
def board_on(monkeypatch):
    """Makes a board whose serial port takes at most so many bytes from each write in turn."""
    machine = mock.Mock(unique_id=lambda: b"\xe6\x61\x00\x0f")
    monkeypatch.setitem(sys.modules, "machine", machine)
    hardware = importlib.import_module("chromatrix_firmware.board.hardware")
    monkeypatch.setattr(hardware, "machine", machine)
    monkeypatch.setattr(hardware, "os", mock.Mock())
    monkeypatch.setattr(hardware, "Instrument", mock.Mock())
    wiring = {"sda": 26, "scl": 27, "bus": 1}

    def make(*room):
        limits, writes = iter(room), []

        def write(data):
            writes.append(bytes(data[: next(limits, len(data))]))
            return len(writes[-1]) or None

        port = mock.Mock(**{"stdout.buffer.write": write})
        monkeypatch.setattr(hardware, "sys", port)
        return hardware.Board(wiring, lambda: None), writes, machine

    return make


def test_a_short_write_is_finished(board_on):
    board, writes, _ = board_on(3, 0, 1, 0, 2)
    board.write(b"0123456789")
    assert writes == [b"012", b"", b"3", b"", b"45", b"6789"]


def test_a_host_that_stops_reading_does_not_hang_the_board(board_on):
    board, writes, _ = board_on(2, *[0] * 100)
    board.write(b"0123456789")
    assert len(writes) < 10


def test_the_rest_of_a_short_write_never_ends_on_a_full_usb_packet(board_on):
    board, writes, _ = board_on(6)
    board.write(bytes(70))
    assert [len(write) for write in writes] == [6, 63, 1]


def test_the_bus_and_pins_come_from_the_settings(board_on):
    board, _, machine = board_on()
    assert machine.Pin.call_args_list == [mock.call(26), mock.call(27)]
    assert machine.I2C.call_args.args == (1,)
    assert board.serial_number == "e661000f"
