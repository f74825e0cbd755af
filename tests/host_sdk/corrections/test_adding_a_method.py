"""Follows "Adding a method" in the docs, on a copy of the SDK."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from numpy.testing import assert_allclose

from chromatrix.corrections.fit import fit_correction
from chromatrix.corrections.methods import METHODS, Method, least_squares
from tests.host_sdk.corrections.samples import nist, readings
from tests.host_sdk.corrections.test_fit_command import CRT

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
def test_the_documented_function_is_all_that_a_new_method_takes(tmp_path):
    steps = (ROOT / "docs/methods/corrections.md").read_text("utf-8").split("## Adding a method")[1]
    path, code = re.search(r"(?s)`(host_sdk/\S+\.py)`.*?```py\n(.*?) *```", steps).groups()
    shutil.copytree(ROOT / "host_sdk", tmp_path / "host_sdk")
    with open(tmp_path / path, "a", encoding="utf-8") as file:
        file.write("\n\n" + dedent(code))

    def chromatrix(*arguments):
        command = [sys.executable, "-m", "chromatrix", *arguments]
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "host_sdk")}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    N, M = nist("fit-reference").XYZ.T, nist("fit-target").XYZ.T
    W = np.diag(1 / np.sum(N**2, axis=0))
    fit = json.loads(chromatrix("fit", *CRT, "--method=proportional", "--json"))
    assert_allclose(fit["matrix"], N @ W @ M.T @ np.linalg.inv(M @ W @ M.T), atol=1e-9)
    assert b"proportional" in chromatrix("fit", *CRT)  # among those that auto compared
    stored = chromatrix("optimize", "--port=emu://", "--name=a", "--method=proportional", "--json")
    assert json.loads(stored)["method"] == "proportional"


def test_a_method_for_chromaticity_alone_needs_no_white_and_is_not_compared(monkeypatch):
    monkeypatch.setitem(METHODS, "new", Method("new", least_squares, (), False, True))
    assert fit_correction(*(XYZ[:3] for XYZ in readings()), "new").fit_error < 1e-6
    assert "new" not in fit_correction(*readings()).reason
