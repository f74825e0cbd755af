from dataclasses import replace

import numpy as np
import pytest

from chromatrix.errors import InputError
from chromatrix.models.breaks import find_break
from chromatrix.models.charts import CHARTS, chart_size, measure_chart
from tests.displays import LCD, OLED, WU_CHART, Display, broken_at

LEVELS = np.r_[0:192:16, 192:255:8, 255] / 255


def red_break(display, noise=0.002, levels=LEVELS):
    return find_break(levels, display.read(np.outer(levels, [1, 0, 0]), noise).XYZ)


def counts(rgb):
    return set(map(tuple, np.round(255 * np.asarray(rgb)).astype(int).tolist()))


@pytest.mark.parametrize("count", [96, 160, 213, 224, 240])
def test_a_knee_is_found_to_two_counts(count):
    assert 255 * red_break(Display(signal=broken_at(count, 255, 255))) == pytest.approx(
        count, abs=2
    )


def test_a_step_is_put_on_the_last_level_below_it():
    assert red_break(Display(signal=lambda x: 0.94 * x + 0.06 * (x > 0.88))) == 224 / 255


def test_clipping_is_a_break():
    display = Display(signal=lambda x: np.minimum(x * 255 / 235, 1))
    assert 255 * red_break(display) == pytest.approx(235, abs=2)


@pytest.mark.parametrize(
    "display",
    [
        LCD,
        OLED,
        Display(gamma=1),
        Display(gamma=3.5),
        Display(signal=lambda x: x * x * (3 - 2 * x)),
    ],
)
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_smooth_ramp_has_no_break(display, noise):
    assert red_break(display, noise) is None


def test_a_few_levels_cannot_show_a_break():
    assert red_break(Display(signal=broken_at(224, 255, 255)), levels=LEVELS[::4]) is None


@pytest.mark.parametrize("chart", CHARTS)
def test_every_chart_holds_the_64_patches_and_repeats_only_white(chart):
    rgb = measure_chart(LCD.read, chart).rgb
    assert counts(WU_CHART) <= counts(rgb)
    assert len(rgb) == len(counts(rgb)) + 1 == chart_size(chart)
    assert counts(rgb[[0, -1]]) == {(255, 255, 255)}


def test_levels_move_onto_the_breaks_of_those_channels_alone():
    rgb = measure_chart(replace(LCD, signal=broken_at(224, 240, 255)).read, "quick").rgb
    mixtures = 255 * rgb[(rgb > 0).all(axis=1) & (np.ptp(rgb, axis=1) > 0)]
    red, green, blue = (np.unique(channel.round()) for channel in mixtures.T)
    assert red == pytest.approx([112, 224, 255], abs=1)
    assert green == pytest.approx([120, 240, 255], abs=1)
    assert blue == pytest.approx([64, 128, 255])


def test_a_chart_keeps_the_drives_that_were_really_shown():
    patches = measure_chart(lambda rgb: replace(LCD.read(np.round(63 * rgb) / 63), matched=True))
    assert LCD(patches.rgb) == pytest.approx(patches.XYZ)
    assert patches.matched


def test_an_unknown_chart_is_refused_before_anything_is_shown():
    with pytest.raises(InputError, match="quick, standard, fine"):
        measure_chart(pytest.fail, "huge")
