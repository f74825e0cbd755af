from urllib.parse import quote

import pytest


@pytest.fixture
def instrument(cli, monkeypatch, tmp_path):
    """An emulated instrument that keeps its flash, as the default port, in an empty folder."""
    url = f"emu://?noise=0&state={quote(str(tmp_path / 'state'))}"
    monkeypatch.setenv("CHROMATRIX_PORT", url)
    monkeypatch.chdir(tmp_path)
    return url
