import os

import pytest

from chromatrix import FileFormatError
from chromatrix.files import write_atomically


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch, step):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.ccmx"
    path.write_text("old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(FileFormatError, match=r"a\.ccmx: No space left"):
        write_atomically(path, "new")
    assert [(it.name, it.read_text()) for it in tmp_path.iterdir()] == [("a.ccmx", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_mode_and_the_links_to_it(tmp_path):
    path, link = tmp_path / "a", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == (
        "new",
        0o600,
        True,
    )
