"""`chromatrix emulate` in a process of its own, with clients in others."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest
import serial

from chromatrix import LinkError, connect
from chromatrix_protocol.framing import Frame, FrameParser
from chromatrix_protocol.message import decode
from chromatrix_protocol.messages.session import Hello

COMMAND = [sys.executable, "-m", "chromatrix"]
NEEDS_PTYS = pytest.mark.skipif(os.name != "posix", reason="needs ptys")


@contextmanager
def emulate(*arguments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "emulate", *arguments], **pipes) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


def chromatrix(*arguments):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("how", [pytest.param([], marks=NEEDS_PTYS), ["--tcp", "0"]], ids=str)
def test_other_processes_talk_to_it_one_after_another(how):
    with emulate("emu://?white=200", "--stdin", *how) as (process, port):
        assert port.startswith("socket://127.0.0.1:" if how else "/dev/")
        with serial.serial_for_url(port, timeout=30) as plain:
            plain.write(b"AT\r" + Frame(1, Hello(1).encode()).to_bytes())
            (frame,) = FrameParser().feed(plain.read(1) + plain.read_until(b"\n"))
            assert decode(frame.message).channels == 4

        (white,) = json.loads(chromatrix("measure", "--port", port, "--json").stdout)["readings"]
        assert white["XYZ"][1] == pytest.approx(200, rel=0.1)

        print("0,0,255", file=process.stdin, flush=True)
        assert process.stdout.readline() == "shown\n"
        with connect(port) as meter:
            assert meter.measure().xy[1] < 0.12
            second = chromatrix("measure", "--port", port)
            assert second.returncode == 1
            assert "another program" in second.stderr
            assert meter.measure().xy[1] < 0.12


@NEEDS_PTYS
def test_a_state_folder_has_one_user_and_is_free_once_that_is_killed(tmp_path):
    url = f"emu://?state={tmp_path}"
    with emulate(url) as (process, port):
        with connect(port) as meter:
            meter.matrices.store("kept", [[2, 0, 0], [0, 2, 0], [0, 0, 2]])
        with pytest.raises(LinkError, match="in use by another rig"):
            connect(url)
        process.kill()
    with connect(url) as meter:
        assert meter.measure().matrix == "kept"
