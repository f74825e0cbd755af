"""Updates on real littlefs, by the commands that a board is sent and its real boot loader."""

import binascii
import builtins
import contextlib
import hashlib
import io
import random
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import pytest

from chromatrix.errors import FlashError
from chromatrix.flashing import update
from chromatrix.flashing.building import build_firmware, bundle
from chromatrix.flashing.image import ImageFiles
from chromatrix.flashing.repl import Repl
from chromatrix.flashing.salvage import salvage
from chromatrix.flashing.wiring import Wiring
from chromatrix.instrument.backup_file import read_backup
from chromatrix_emulator.filesystem import FileSystem
from chromatrix_emulator.flash import Flash
from chromatrix_firmware.board.main import choose

DATA = {"/data/0461": b"calibration" * 30, "/data/0662": random.Random(0).randbytes(9000)}


class RawRepl:
    """Stands in for mpremote's transport, and runs each command on CPython."""

    def __init__(self, fs):
        self.serial = SimpleNamespace(write=self._take_line)
        stdin = SimpleNamespace(buffer=SimpleNamespace(readline=lambda: self._line))
        modules = {"binascii": binascii, "hashlib": hashlib, "machine": mock.Mock(), "os": fs}
        modules["sys"] = SimpleNamespace(stdin=stdin)
        names = {"open": fs.open, "__import__": lambda name, *_: modules[name]}
        self._globals = {"__builtins__": vars(builtins) | names}

    def exec_raw_no_follow(self, code):
        self._code = code

    def _take_line(self, line):
        self._line = line

    def follow(self, timeout):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            try:
                exec(self._code, self._globals)
            except OSError as error:
                return b"", repr(error).encode()
        return output.getvalue().encode(), b""


def repl_on(flash):
    return Repl(RawRepl(FileSystem(flash)))


def release(number, size=5000):
    firmware = bundle({"instrument.py": random.Random(number).randbytes(size)}, Wiring(number))
    return replace(firmware, loader=firmware.loader + b"# %d\n" % number)


OLD, NEW, NEWER = release(0), release(8), release(12)


def in_use(firmware=OLD):
    flash = Flash()
    files = ImageFiles.mount(flash.image)
    files.mkdir("/data")
    for path, record in DATA.items():
        files.write(path, record)
    if firmware:
        update.install(files, firmware)
    return flash


def start(flash):
    """Power up, and return the contents of the slot that the boot loader chooses."""
    flash.is_powered = True
    fs = FileSystem(flash)
    slot, _ = choose(fs, fs.open)
    files = ImageFiles.mount(bytearray(flash.image))
    return files.read(f"/firmware/{slot}.bin"), files.read(f"/firmware/{slot}.json")


def contents(firmware):
    return firmware.modules, firmware.manifest


def run_update(flash, firmware, *, works=True):
    slot = update.stage(repl_on(flash), firmware, keep_loader=True)
    for _ in range(1 if works else 2):
        fs = FileSystem(flash)
        choose(fs, fs.open)
    if works:
        update.confirm(repl_on(flash), firmware, slot)


def sweep(old, new, *, works):
    """Cut the power at every operation of an update. Counts what runs after each cut."""
    before = bytes(in_use(old).image)
    uncut = Flash(before)
    run_update(uncut, new, works=works)
    names = {contents(old): "old", contents(new): "new"}
    outcomes = Counter()
    for operation in range(1, uncut.operations + 1):
        for torn in (False, True):
            flash = Flash(before)
            flash.cut_power(operation, torn=torn)
            with contextlib.suppress(FlashError, OSError):
                run_update(flash, new, works=works)
            assert not flash.is_powered

            # A verified slot may still be owed its one trial, which no host will confirm.
            first, second, third = (names[start(flash)] for _ in range(3))
            assert second == third
            assert (first, second) != ("old", "new")
            outcomes[second] += 1
            files = ImageFiles.mount(bytearray(flash.image))
            assert files.read("/main.py") in (old.loader, new.loader if second == "new" else None)
            assert {path: files.read(path) for path in DATA} == DATA

            run_update(flash, NEWER)
            assert start(flash) == start(flash) == contents(NEWER)
    return outcomes


def test_a_cut_at_any_flash_operation_leaves_the_old_firmware_or_the_new():
    outcomes = sweep(OLD, NEW, works=True)
    assert outcomes["old"] > outcomes["new"] > 0


def test_no_cut_makes_a_firmware_that_failed_its_trial_trusted():
    assert set(sweep(OLD, NEW, works=False)) == {"old"}


@pytest.mark.slow
def test_the_same_holds_for_the_real_firmware():
    old, new = (build_firmware("armv6m", wiring) for wiring in (Wiring(), Wiring(8, 9)))
    assert set(sweep(old, new, works=True)) == {"old", "new"}


def test_a_first_install_can_be_repeated_after_any_cut():
    uncut = in_use(None)
    update.install(repl_on(uncut), NEW)
    for operation in range(1, uncut.operations + 1):
        flash = in_use(None)
        flash.cut_power(operation, torn=True)
        with pytest.raises(FlashError):
            update.install(repl_on(flash), NEW)
        flash.is_powered = True
        update.install(repl_on(flash), NEW)
        assert start(flash) == contents(NEW)


def test_updates_alternate_between_the_slots_and_leave_nothing_behind():
    flash = in_use()
    for firmware, slot in ((NEW, "b"), (NEWER, "a")):
        run_update(flash, firmware)
        ours = [f"/firmware/{slot}.bin", f"/firmware/{slot}.json", "/firmware/state", "/main.py"]
        assert repl_on(flash).paths() == [*DATA, *ours]
        assert update.is_installed(repl_on(flash), firmware)
        assert not update.is_installed(repl_on(flash), OLD)
    assert update.read_wiring(repl_on(flash)) == Wiring(12)


def test_a_trial_that_cannot_be_recorded_is_not_begun():
    flash = in_use()
    update.stage(repl_on(flash), NEW, keep_loader=True)
    fs = FileSystem(flash)
    flash.cut_power(1)
    assert choose(fs, fs.open) == ("a", False)


def test_a_board_too_full_for_the_update_keeps_its_firmware():
    flash = in_use()
    with pytest.raises(FlashError, match=r"needs \d+ KB more free space"):
        run_update(flash, release(8, size=850_000))
    assert start(flash) == contents(OLD)


def test_a_copy_that_arrives_damaged_is_never_tried():
    flash = in_use()
    transport = RawRepl(FileSystem(flash))
    transport.serial.write = lambda line: transport._take_line(line.replace(b"A", b"B", 1))
    with pytest.raises(FlashError, match="did not read back as written"):
        update.stage(Repl(transport), NEW, keep_loader=True)
    assert start(flash) == contents(OLD)


def test_the_owners_main_py_is_kept():
    files = ImageFiles.mount(Flash().image)
    files.write("/main.py", b"blink()")
    update.install(files, OLD)
    update.install(files, NEW)
    assert files.read("/main.py.old") == b"blink()"
    assert files.read("/main.py") == NEW.loader


def test_salvage_reads_the_store_as_the_firmware_would(tmp_path):
    flash = in_use()
    files = ImageFiles.mount(flash.image)
    files.mkdir("/data.committed")
    files.mkdir("/data.staged")
    files.write("/data.committed/0461", b"")
    files.write("/data.committed/05c3a9", b"committed")
    files.write("/data.staged/0563", b"undecided")
    files.write("/data/notes.txt", b"not ours")
    salvage(repl_on(flash), "e6", tmp_path / "saved.json")
    backup = read_backup(tmp_path / "saved.json")
    assert backup.records == {(6, "b"): DATA["/data/0662"], (5, "é"): b"committed"}
    assert backup.serial_number == "e6"


def test_a_save_that_lost_its_power_half_way_hides_nothing_from_a_backup():
    flash = in_use()
    ImageFiles.mount(flash.image).write("/data.draft", b"moved")
    fs = FileSystem(flash)
    flash.cut_power(2)
    with pytest.raises(OSError, match="LFS_ERR_IO"):
        fs.rename("/data.draft", "/data/0563")
    flash.is_powered = True
    assert {*DATA, "/data/0563"} <= set(repl_on(flash).paths())
