"""The boot loader and the board layer on the emulated RP2040, around cores that misbehave."""

import pytest

from chromatrix.flashing.update import install, read_state, stage
from tests.chip import blank_chip, execute, files_of, talk, with_core

pytestmark = pytest.mark.slow

ECHO = """
import time
class Instrument:
    def __init__(self, board):
        self.board = board
    def poll(self):
        return False
    def feed(self, line):
        if line == b"raise\\n":
            raise MemoryError
        if line == b"hang\\n":
            time.sleep(60)
        self.board.write(line)
"""
STARTED = b"chromatrix started from a\r\n"


@pytest.fixture(scope="module")
def running():
    chip = blank_chip()
    install(files_of(chip), with_core(ECHO))
    assert talk(chip) == STARTED
    return chip


@pytest.mark.parametrize("size", [2, 63, 64, 128, 2000])
def test_lines_of_any_length_pass_unchanged(running, size):
    line = (bytes(range(256)) * 8).translate(None, b"\x03\n")[: size - 1] + b"\n"
    assert talk(running, line) == line


def test_the_watchdog_is_fed_while_the_host_is_silent_even_in_mid_line(running):
    running.wait(30)
    assert talk(running, b"AT\r") == b""
    running.wait(30)
    assert talk(running, b"\n") == b"AT\r\n"


def test_after_an_exception_it_restarts_and_never_shows_the_repl(running):
    assert b"MemoryError" in talk(running, b"raise\n")
    assert talk(running, b"print(1)\r" * 100) == b""
    running.wait(1)
    assert talk(running).endswith(STARTED)
    assert talk(running, b"again\n") == b"again\n"


def test_the_watchdog_ends_a_hang(running):
    talk(running, b"hang\n")
    running.wait(8)
    assert talk(running) == STARTED


def test_ctrl_c_reaches_a_repl_that_the_watchdog_leaves_alone():
    chip = blank_chip()
    install(files_of(chip), with_core(ECHO))
    talk(chip)
    execute(chip, "kept = 7")
    chip.wait(30)
    assert execute(chip, "print(kept)") == "7"


@pytest.mark.parametrize(
    "core",
    ["import absent", "import time; time.sleep(60)", ECHO],
    ids=["it raises", "it hangs", "no host confirms it"],
)
def test_the_old_firmware_returns_by_itself_from_a_trial(core):
    chip = blank_chip()
    install(files_of(chip), with_core(ECHO))
    stage(files_of(chip), with_core(core), keep_loader=True)
    assert STARTED not in talk(chip)
    assert read_state(files_of(chip)) == ("trial", "a")
    chip.wait(9)
    assert talk(chip).endswith(STARTED)
    assert read_state(files_of(chip)) == ("stable", "a")
