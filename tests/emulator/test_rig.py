import pytest

from chromatrix import FileFormatError, InputError, connect
from chromatrix_emulator import Rig


def readings(**options):
    with Rig(**options) as rig, rig.connect() as meter:
        return meter.info.serial_number, [meter.measure().XYZ for _ in range(3)]


def test_a_seed_gives_the_same_unit_and_noise_every_time():
    serial_number, XYZ = first = readings(seed=5)
    assert readings(seed=5) == first
    assert len(set(XYZ)) == 3
    assert readings(seed=6)[0] != serial_number
    assert len(set(readings(seed=5, noise=0)[1])) == 1


def test_a_rigs_url_gives_the_same_rig(tmp_path):
    with Rig(display="oled", white=80, seed=3, state=tmp_path / "a b&é") as rig:
        first = rig.connect().measure()
    with connect(rig.url) as meter:
        assert meter.measure() == first


def test_an_exposure_takes_virtual_time(chromatrix_rig, chromatrix_meter):
    start = chromatrix_rig.clock.now
    chromatrix_meter.measure(exposure=0.8, samples=10)
    assert chromatrix_rig.clock.now - start >= 4 * 0.8 * 10


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("seed=-1", "whole number"),
        ("noise=yes", "takes 1 or 0"),
        ("runtime=pico", "cpython or micropython or rp2040"),
        ("link_errors=2", "from 0 to 1"),
        ("colour=red", "no option 'colour'"),
    ],
)
def test_a_bad_option_is_named(query, cause):
    with pytest.raises(InputError, match=cause):
        connect(f"emu://?{query}")


@pytest.mark.parametrize("image", [b"", b"mine", bytes(212 * 4096)], ids=len)
def test_an_image_that_cannot_be_mounted_is_left_as_it_is(tmp_path, image):
    (tmp_path / "flash.bin").write_bytes(image)
    for _ in range(2):
        with pytest.raises(FileFormatError, match="left as it is"):
            Rig(state=tmp_path)
    assert (tmp_path / "flash.bin").read_bytes() == image


@pytest.mark.chromatrix(white=50, noise=0)
def test_the_plugins_mark_sets_the_rigs_options(chromatrix_rig, chromatrix_port):
    assert chromatrix_rig.true_XYZ()[1] == pytest.approx(50)
    with connect(chromatrix_port) as meter:
        assert meter.measure().luminance == pytest.approx(50, rel=0.1)
