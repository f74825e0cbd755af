import csv
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.corpus import corpus_files
from tests.host_sdk.formats import samples


def data_rows(path):
    """The first table of a CGATS file, by the least parsing that the corpus allows."""
    text = path.read_text(errors="replace")
    block = re.search(r"BEGIN_DATA\s(.*?)END_DATA", text, re.DOTALL)[1]
    return np.array([line.split() for line in block.strip().splitlines()], dtype=float)


def test_a_ti3_is_given_as_written_with_its_unit(cli, saved):
    result = cli("inspect", saved(samples.TI3 + samples.CAL), "--json").json
    assert (result["kind"], result["format"], result["unit"]) == ("patches", "TI3", 2)
    assert [row[1] for row in result["XYZ"]] == [100, 21, 15, 0.1, 100]
    assert result["rgb"][2] == [0, 0.5, 0]
    assert result["curves"]["levels"] == [0, 0.25, 1]


@pytest.mark.parametrize(
    ("text", "kind", "summary"),
    [
        (samples.TI3, "patches", "5, with Y from 0.2 to 200 cd/m²"),
        ("Y,x,y\n20,0.64,0.32", "patches", "1, with Y from 20 to 20 cd/m²"),
        ("R,G,B\n0,0,255\n0,0,255", "rgb", "2 patches, 1 of them different"),
        (samples.CCSS, "spectra", "2, in 4 bands from 500 to 510 nm"),
        ("nm,X,Y,Z\n400,1,2,3\n500,1,2,3", "spectra", "X, Y, Z"),
        (samples.CCMX, "matrix", "1.100000   0.200000  -0.300000"),
        (samples.CAL, "curves", "at 3 levels"),
        (samples.SHAPED_CUBE, "lut", "2³, correction, for inputs of 0 to 2"),
    ],
)
def test_each_kind_is_recognised_by_its_content(cli, saved, text, kind, summary):
    assert cli("inspect", saved(text), "--json").json["kind"] == kind
    assert summary in cli("inspect", saved(text)).out


@pytest.mark.parametrize("columns", ["1,2,3,4,5,6", 'R=1, G=2, B=3, X=4, "Y=e,f", Z=g'])
def test_the_columns_option_reads_what_the_header_leaves_open(cli, saved, columns):
    path = saved('a,b,c,d,"e,f",g\n255,0,0,41,21,2\n')
    assert "Its columns are: a, b, c, d, e,f, g." in cli("inspect", path).error
    assert cli("inspect", path, "--columns", columns, "--json").json["XYZ"] == [[41, 21, 2]]


def test_a_malformed_columns_option_shows_its_form(cli, saved):
    assert "R=red" in cli("inspect", saved(samples.READINGS), "--columns", "red,green").error


@pytest.mark.parametrize("path", corpus_files("*/*.ti3"))
def test_real_measurements_are_read_whole(cli, path):
    result, rows = cli("inspect", path, "--json").json, data_rows(path)
    assert_allclose(result["rgb"], rows[:, 1:4] / rows[:, 1:4].max())
    assert_allclose(result["XYZ"], rows[:, 4:7], rtol=1e-12)


@pytest.mark.parametrize("path", corpus_files("*/*.ccss"))
def test_real_spectra_are_read_whole(cli, path):
    outcome = cli("inspect", path, "--json")
    if path.name.startswith("time-trace"):
        assert "not the wavelength" in outcome.error
        return
    assert outcome.json["spectra"] == data_rows(path)[:, 1:].tolist()
    assert np.ptp(np.diff(outcome.json["wavelengths"])) < 1e-9


@pytest.mark.parametrize("path", corpus_files("sensors/*.csv") + corpus_files("awkward/[A-Z]*.csv"))
def test_real_curves_are_read_whole(cli, path):
    result = cli("inspect", path, "--json").json
    expected = np.loadtxt(path, delimiter=",", skiprows=1).T.tolist()
    assert [result["wavelengths"], *result["spectra"]] == expected


@pytest.mark.parametrize("path", corpus_files("matrices/*"))
def test_real_matrices_are_read_whole(cli, path):
    assert cli("inspect", path, "--json").json["matrix"] == data_rows(path).tolist()


@pytest.mark.parametrize("path", corpus_files("luts/*.cal"))
def test_real_calibration_curves_are_read_whole(cli, path):
    assert cli("inspect", path, "--json").json["curves"]["rgb"] == data_rows(path)[:, 1:].tolist()


def test_a_log_of_targets_and_readings_asks_which_are_which(cli, corpus):
    path = corpus / "awkward/qd-oled-hdr-log.csv"
    assert re.search("target_x.*measured_x.*--columns", cli("inspect", path).error)
    names = ["measured_x", "measured_y_nits", "measured_z"]
    result = cli("inspect", path, "--json", "--columns", "X={},Y={},Z={}".format(*names)).json
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert_allclose(result["XYZ"], [[float(row[name]) for name in names] for row in rows])
    assert [rgb[0] for rgb in result["rgb"]] == [float(row["display_r"]) for row in rows]
