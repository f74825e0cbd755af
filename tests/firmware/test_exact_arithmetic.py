import numpy as np
from hypothesis import given, strategies as st

from chromatrix_firmware.cielab import delta_e
from chromatrix_firmware.linear import adjugate, determinant, is_singular, product

matrices = st.lists(st.integers(-1000, 1000), min_size=9, max_size=9)
colors = st.lists(st.integers(-(2**16), 2**28), min_size=3, max_size=3)


@given(matrices)
def test_a_matrix_times_its_adjugate_is_its_determinant(m):
    expected = round(np.linalg.det(np.reshape(m, (3, 3))))
    assert determinant(m) == expected
    assert product(m, adjugate(m)) == (expected * np.eye(3, dtype=int)).ravel().tolist()


def test_singularity_is_judged_by_the_condition_number():
    assert is_singular([1000, 0, 0, 0, 1000, 0, 0, 0, 1], 1000)
    assert not is_singular([1000, 0, 0, 0, 1000, 0, 0, 0, 1], 1001)
    assert is_singular([0] * 9, 1000)


@given(colors, colors)
def test_delta_e_matches_colour_science(first, second):
    import colour

    white = [119_600_000, 125_829_120, 137_000_000]
    a, b = (
        colour.XYZ_to_Lab(np.divide(it, white[1]), colour.XYZ_to_xy(white))
        for it in (first, second)
    )
    assert abs(delta_e(first, second, white) / 1000 - np.linalg.norm(a - b)) <= 0.001
