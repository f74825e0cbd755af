import random
from binascii import crc32
from dataclasses import replace

import numpy as np
import pytest

from chromatrix import (
    ChromatrixError,
    FileFormatError,
    Flags,
    InstrumentError,
    LinkError,
    back_up,
    restore,
)
from chromatrix.instrument import storage
from chromatrix_emulator import Rig
from chromatrix_protocol.records import Kind
from tests.samples import CORRECTION, OTHER, everything, plant, random_lut


def sealed(version, kind, body):
    content = b"CX" + bytes([version, kind]) + body
    return content + crc32(content).to_bytes(4, "little")


def test_a_flipped_bit_in_a_lut_is_reported_and_the_rest_stays_usable(meter, rig):
    meter.luts.update(bad=random_lut(9), good=random_lut(9, seed=1))
    record = storage.download(meter.link, Kind.LUT, "bad")
    rig.faults.flip_bit(rig.flash_image.index(record[2000:2032]))
    for use in (lambda: meter.luts["bad"], lambda: meter.luts.apply("bad", (0, 0, 0))):
        with pytest.raises(InstrumentError, match="the LUT 'bad': it fails its checksum"):
            use()
    assert meter.luts["good"].size == 9
    del meter.luts["bad"]
    assert list(meter.luts) == ["good"]


@pytest.mark.parametrize(
    ("kind", "name", "flags"),
    [
        (Kind.MATRIX, "a", Flags.CORRECTION_SKIPPED),
        (Kind.SETTINGS, "", Flags.CORRECTION_SKIPPED),
        (Kind.CALIBRATION, "factory", Flags.CORRECTION_SKIPPED | Flags.UNCALIBRATED),
    ],
)
def test_a_damaged_record_is_left_out_and_every_reading_says_so(
    meter, rig, tmp_path, kind, name, flags
):
    meter.matrices.store("a", CORRECTION)
    sound = meter.measure()
    back_up(meter, tmp_path / "backup")
    record = bytearray(storage.download(meter.link, kind, name))
    record[5] ^= 1
    plant(rig, meter, kind, name, record)
    reading = meter.measure()
    assert (reading.flags, reading.matrix) == (flags, None)
    restore(meter, tmp_path / "backup")
    assert meter.measure() == sound


@pytest.mark.parametrize(("version", "kind"), [(2, Kind.MATRIX), (1, Kind(77))])
def test_a_newer_record_is_never_erased(meter, rig, tmp_path, version, kind):
    back_up(meter, tmp_path / "before")
    record = sealed(version, kind, b"from the future")
    plant(rig, meter, kind, "new", record)
    for erase in (
        lambda: storage.delete(meter.link, kind, "new"),
        lambda: storage.upload(meter.link, kind, "new", record),
    ):
        with pytest.raises(InstrumentError, match=r"newer firmware|no such kind"):
            erase()
    restore(meter, tmp_path / "before")
    back_up(meter, tmp_path / "after")
    restore(meter, tmp_path / "after")
    assert everything(meter)[kind, "new"] == record


def test_a_full_flash_refuses_more_and_loses_nothing(meter, rig):
    meter.matrices.store("a", CORRECTION)
    before = everything(meter)
    rig.faults.fill_flash()
    meter.reconnect()
    assert meter.free_bytes() == 0
    for change in (
        lambda: meter.matrices.update(a=OTHER),
        lambda: meter.matrices.store("b", OTHER),
        lambda: meter.luts.update(a=random_lut(9)),
    ):
        with pytest.raises(InstrumentError) as refusal:
            change()
        assert refusal.value.reason == "FULL"
    assert everything(meter) == before
    assert meter.measure().matrix == "a"


def test_rot_in_littlefs_metadata_is_an_error_and_never_aborts_the_process(tmp_path):
    with Rig(state=tmp_path) as rig, rig.connect() as meter:
        meter.matrices.store("a", replace(CORRECTION, display="a mark"))
        rig.faults.flip_bit(rig.flash_image.rindex(b"a mark"))
        image = rig.flash_image
    with pytest.raises(FileFormatError, match="left as it is"):
        Rig(state=tmp_path)
    assert (tmp_path / "flash.bin").read_bytes() == image

    with Rig() as rig, rig.connect() as meter:
        meter.matrices.store("a", replace(CORRECTION, display="a mark"))
        rig.faults.flip_bit(rig.flash_image.rindex(b"a mark"))
        rig.faults.unplug(0)
        with pytest.raises(LinkError, match="metadata is damaged"):
            meter.reconnect()


def test_no_flipped_bit_makes_the_instrument_return_a_value_that_was_never_stored(chromatrix_rigs):
    rig = chromatrix_rigs(noise=0)
    meter = rig.connect()
    meter.matrices.store("a", CORRECTION)
    meter.luts["a"] = lut = random_lut(9)
    sound, image = meter.measure(), rig.flash_image
    written = np.flatnonzero(np.frombuffer(image, np.uint8) != 0xFF).tolist()
    noticed = 0
    for address in random.Random(0).sample(written, 150):
        rig.close()
        rig.board.hardware.flash.overwrite(0, image)
        rig.faults.flip_bit(address, address % 8)
        meter.reconnect()
        reading = meter.measure()
        # littlefs falls back to an earlier state of a folder, which a reading names truthfully.
        assert reading == sound or reading.matrix is None
        try:
            assert meter.luts.apply("a", (1, 0, 1)) == pytest.approx(lut.table[-1, 0, -1], abs=1e-5)
        except ChromatrixError:
            noticed += 1
    assert noticed > 10
