"""The docs' examples run, and their links lead somewhere.

Each page runs in an empty folder of its own: its `sh` and `python` blocks in order, the latter in
one namespace. A `python` block that starts with `# FILE.py` is saved under that name instead.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("bash"), reason="the examples need bash")
@each([page for page in PAGES if BLOCK.search(page.read_text("utf-8"))])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CHROMATRIX_PORT", f"emu://?state={quote(str(tmp_path / '.state'))}")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    namespace = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            done = subprocess.run(
                ["bash", "-euo", "pipefail", "-c", code],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=600,
            )
            assert done.returncode == 0, f"{code}\n{done.stdout}\n{done.stderr}"
        elif named := re.match(r"# (\w+\.py)\n", code):
            Path(named[1]).write_text(code, "utf-8")
        else:
            exec(compile(code, str(page), "exec"), namespace)


@each(PAGES)
def test_every_link_leads_to_a_file_and_heading_that_exist(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_each_reported_fault_names_a_test_that_exists():
    table = (ROOT / "docs/reliability.md").read_text("utf-8").partition("| Must not happen |")[2]
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    tests = " ".join(re.findall(r"def (test_\w+)", sources))
    names = re.findall(r"`([a-z]\w+)`", table)
    assert len(names) > 20
    assert [name for name in names if name not in tests] == []
