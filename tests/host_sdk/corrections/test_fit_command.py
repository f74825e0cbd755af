import numpy as np
import pytest
from numpy.testing import assert_allclose

from chromatrix.colorimetry import xy
from chromatrix.corrections.fit import fit_correction
from chromatrix.corrections.methods import METHODS
from chromatrix.formats.ccmx import read_ccmx
from tests.host_sdk.corrections.samples import NIST, nist

CRT = (
    "--reference",
    NIST / "nist-crt-fit-reference.csv",
    "--target",
    NIST / "nist-crt-fit-target.csv",
)
LUMINANCE_ROW = [0.0144, 1.0519, 0.0138]


def test_the_matrix_is_printed_and_written(cli, tmp_path):
    result = cli("fit", *CRT, "--method", "xy", "-o", tmp_path / "crt.ccmx", "--json").json
    assert_allclose(result["matrix"][0], [1.0641, -0.0030, 0.0031], atol=0.0005)
    assert_allclose(read_ccmx(tmp_path / "crt.ccmx").matrix, result["matrix"], atol=1e-6)
    assert result["luminance_row"] is None
    assert len(result["residuals"]) == 8


@pytest.mark.parametrize("method", METHODS)
def test_the_command_gives_the_matrix_that_the_api_does(cli, method):
    fit = fit_correction(nist("fit-reference"), nist("fit-target"), method)
    assert_allclose(cli("fit", *CRT, "--method", method, "--json").json["matrix"], fit.matrix, 1e-4)


def test_a_luminance_row_that_the_ccmx_loses_is_warned_of(cli, tmp_path):
    outcome = cli("fit", *CRT, "--method", "hybrid", "-o", tmp_path / "crt.ccmx", "--json")
    assert_allclose(outcome.json["luminance_row"], LUMINANCE_ROW, atol=0.0005)
    assert "cannot hold the luminance row" in outcome.err


def test_auto_says_which_and_why(cli):
    lines = cli("fit", *CRT).out.splitlines()
    assert lines[0].startswith("Method: hybrid, because")
    assert [line.split()[0] for line in lines[-3:]] == ["before", "after", "left"]


@pytest.mark.parametrize("method", ["auto", "four-color", "weighted", "xy", "delta-e"])
def test_the_colorhug_pair_fits(cli, corpus, method):
    paths = [corpus / "pairs" / f"colorhug-{name}.ti3" for name in ("reference", "target")]
    result = cli(
        "fit", "--reference", paths[0], "--target", paths[1], "--method", method, "--json"
    ).json
    reference, measured = (
        np.loadtxt(path.read_text().splitlines()[-16:-1])[:, 4:].reshape(3, 5, 3).mean(axis=0)[1:]
        for path in paths
    )
    corrected = measured @ np.transpose(result["matrix"])
    before, after = (np.abs(xy(XYZ) - xy(reference)).max() for XYZ in (measured, corrected))
    assert after < (1e-9 if method == "four-color" else before / 50)
    assert corrected[0, 1] == pytest.approx(reference[0, 1], rel=0.02)


def test_a_run_cut_short_is_refused_by_the_patches_it_lacks(cli, corpus):
    path = corpus / "awkward" / "three-patches-only.ti3"
    assert (
        "red, green and blue are missing" in cli("fit", "--reference", path, "--target", path).error
    )
