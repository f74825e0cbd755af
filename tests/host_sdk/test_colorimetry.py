import colour
import numpy as np
import pytest

from chromatrix.colorimetry import XYZ_from_xy, delta_e00, delta_e76, delta_uv, lab, uv, xy

WHITE = np.array([95.047, 100, 108.883])
RNG = np.random.default_rng(0)
COLORS = WHITE * RNG.random((5000, 3)) ** 3
NEIGHBORS = COLORS * RNG.normal(1, 0.03, COLORS.shape)
GREYS = WHITE * RNG.random((5000, 1))


def their_lab(XYZ):
    return colour.XYZ_to_Lab(XYZ / 100, colour.XYZ_to_xy(WHITE))


def test_coordinates_are_those_of_colour_science():
    np.testing.assert_allclose(xy(COLORS), colour.XYZ_to_xy(COLORS))
    np.testing.assert_allclose(uv(COLORS), colour.xy_to_Luv_uv(colour.XYZ_to_xy(COLORS)))
    np.testing.assert_allclose(lab(COLORS, WHITE), their_lab(COLORS), atol=1e-9)
    np.testing.assert_allclose(
        XYZ_from_xy(colour.XYZ_to_xy(COLORS), COLORS[:, 1]), COLORS, atol=1e-12
    )


@pytest.mark.parametrize(
    "others", [NEIGHBORS, COLORS[::-1], GREYS, 0 * GREYS], ids=["near", "far", "grey", "black"]
)
@pytest.mark.parametrize(("ours", "method"), [(delta_e00, "CIE 2000"), (delta_e76, "CIE 1976")])
def test_colour_differences_are_those_of_colour_science(ours, method, others):
    expected = colour.delta_E(their_lab(COLORS), their_lab(others), method)
    np.testing.assert_allclose(ours(COLORS, others, WHITE), expected, atol=1e-6)
    np.testing.assert_allclose(ours(others, COLORS, WHITE), expected, atol=1e-6)


def test_one_colour_can_be_compared_with_many():
    many = delta_e00(COLORS[:4], NEIGHBORS[0], WHITE)
    assert many.shape == (4,)
    assert many[2] == pytest.approx(delta_e00(COLORS[2], NEIGHBORS[0], WHITE))


def test_black_has_no_chromaticity():
    assert np.isnan(xy([0, 0, 0])).all()
    assert np.isnan(delta_uv([0, 0, 0], WHITE))
