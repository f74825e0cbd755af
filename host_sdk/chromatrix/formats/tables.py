"""Tables from a file that may be CGATS or CSV."""

import re

from chromatrix.files import PathLike
from chromatrix.formats.cgats import is_cgats, parse_cgats
from chromatrix.formats.delimited import parse_csv
from chromatrix.formats.table import Table
from chromatrix.formats.text import file_error, read_text

_NOT_TABLES = {r'\A\s*\{\s*"': "JSON", r"\A\s*<[?!]": "XML", r"(?m)^LUT_[13]D_SIZE": "a cube LUT"}


def own_format(text: str) -> str | None:
    """The name that each of our JSON formats holds, in whatever order an editor left its keys."""
    is_json = text[:1000].lstrip().startswith("{")
    name = is_json and re.search(r'"format" ?: *"(chromatrix[ a-z-]{1,30})"', text)
    return name[1].replace("-", " ") if name else None


def parse_tables(path: PathLike, text: str) -> list[Table]:
    if is_cgats(text):
        return parse_cgats(path, text)
    if kind := own_format(text):
        raise file_error(path, f"it is a {kind} file, not a table. Give a CSV or CGATS file.")
    for opening, kind in _NOT_TABLES.items():
        if re.search(opening, text[:100_000]):
            raise file_error(path, f"it is {kind}, not a table. Give a CSV or CGATS file.")
    return [parse_csv(path, text)]


def read_table(path: PathLike) -> Table:
    """The file's first table."""
    return parse_tables(path, read_text(path))[0]
