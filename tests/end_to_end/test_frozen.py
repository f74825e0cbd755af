"""A flash image and a backup of format version 1, which every release must open whole."""

import gzip
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from chromatrix import restore
from chromatrix_emulator import Rig
from tests.samples import MATRIX, random_lut

FROZEN = Path(__file__).parents[1] / "frozen/v1"
CREATED = datetime(2026, 12, 1, tzinfo=UTC)


def from_the_image(folder):
    (folder / "flash.bin").write_bytes(gzip.decompress((FROZEN / "flash.bin.gz").read_bytes()))
    return Rig(state=folder, noise=0)


def from_the_backup(folder):
    rig = Rig(state=folder, noise=0)
    with rig.connect() as meter:
        meter.unlock_factory()
        restore(meter, FROZEN / "backup.json")
    return rig


@pytest.mark.parametrize("source", [from_the_image, from_the_backup])
def test_every_record_of_version_1_is_there_and_in_use(source, tmp_path):
    with source(tmp_path) as rig, rig.connect() as meter:
        assert sorted(meter.matrices) == ["hybrid", "measured", "stüdio 工作室"]
        studio = meter.matrices["stüdio 工作室"]
        assert studio.matrix == pytest.approx(MATRIX, abs=1e-9)
        assert (studio.method, studio.reference, studio.created) == ("xy", "CS-2000", CREATED)
        assert meter.matrices["hybrid"].luminance_row == pytest.approx([0.01, 1.02, -0.01])
        assert meter.matrices["measured"].fingerprint is not None

        assert sorted(meter.calibrations) == ["factory", "ten degrees"]
        assert meter.calibrations["ten degrees"].observer == "cie1964-10"
        assert sorted(meter.curves) == ["factory", "unit"]
        assert meter.curves["unit"].values == pytest.approx(2 * meter.curves["factory"].values)

        assert meter.luts["rough"].table == pytest.approx(random_lut(5).table, abs=1 / 65535)
        assert meter.luts["forward"].tolerance == 2.5
        assert meter.luts.apply("forward", (0.5, 0.25, 1)) == pytest.approx((50, 25, 100), abs=0.01)

        rig.display.show((1, 1, 1))
        reading = meter.measure()
        assert (reading.matrix, reading.calibration) == ("stüdio 工作室", "factory")
        assert not reading.flags
        assert np.subtract(reading.raw, reading.signals) == pytest.approx([20] * 4, abs=1)
        expected = MATRIX @ meter.calibrations["factory"].matrix @ reading.signals
        assert pytest.approx(expected, rel=1e-5) == reading.XYZ
