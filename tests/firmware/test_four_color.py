import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from chromatrix.corrections.fit import fit_correction
from chromatrix.patches.patches import Patches
from chromatrix_firmware.four_color import four_color
from tests.host_sdk.corrections.samples import RGBW, nist, readings


def in_integers(reference, measured):
    def fixed(values, bits):
        return np.rint(np.ldexp(values, bits)).astype(np.int64).tolist()

    xyz = reference / reference.sum(axis=1, keepdims=True)
    matrix = four_color(fixed(xyz, 24), fixed(reference[:, 1], 20), fixed(measured, 20))
    return np.ldexp(matrix, -32).reshape(3, 3)


def test_the_nist_crt_gets_its_published_chromaticities():
    reference, measured = (
        nist(table).XYZ[[0, 1, 3, 6]] for table in ("fit-reference", "fit-target")
    )
    XYZ = measured @ in_integers(reference, measured).T
    published = [[0.617, 0.351], [0.294, 0.604], [0.150, 0.075], [0.289, 0.311]]
    assert_allclose(XYZ[:, :2] / XYZ.sum(axis=1, keepdims=True), published, atol=1e-6)


@given(arrays(float, (2, 4, 3), elements=st.floats(0.85, 1.15)), st.floats(0.01, 80))
def test_it_agrees_with_the_host_at_any_luminance(errors, brightness):
    reference, measured = brightness * errors * readings(RGBW)
    host = fit_correction(Patches(reference, RGBW), Patches(measured, RGBW), "four-color")
    assert_allclose(in_integers(reference, measured), host.matrix, atol=2e-5)
