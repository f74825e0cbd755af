import json
import os
from dataclasses import dataclass

# Tests run in several processes, whose BLAS threads would only fight for the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from chromatrix.cli.main import run
from tests.corpus import MISSING, corpus_root

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    return corpus_root() or pytest.skip(MISSING)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one line that a failed command leaves."""
        assert self.status != 0, self.out
        assert self.out == ""
        (line,) = (line for line in self.err.splitlines() if not line.startswith("Warning: "))
        return line


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `chromatrix ARGUMENTS` in this process."""
    monkeypatch.delenv("CHROMATRIX_PORT", raising=False)

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return invoke
