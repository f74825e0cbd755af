"""Real measurements that are not part of the project, found through CHROMATRIX_CORPUS."""

import os
from pathlib import Path

import pytest

MISSING = "CHROMATRIX_CORPUS does not name the folder of real measurements"


def corpus_root():
    folder = os.environ.get("CHROMATRIX_CORPUS")
    return Path(folder) if folder else None


def corpus_files(pattern):
    """Parameters for a test of every matching file; one skipped parameter without the corpus."""
    root = corpus_root()
    if root is None:
        return [pytest.param(None, marks=pytest.mark.skip(reason=MISSING))]
    paths = sorted(root.glob(pattern))
    assert paths, f"nothing in {root} matches {pattern}"
    return [pytest.param(path, id=path.name) for path in paths]
