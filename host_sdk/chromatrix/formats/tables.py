"""Tables from a file that may be CGATS or CSV."""

import re

from chromatrix.files import PathLike
from chromatrix.formats.cgats import is_cgats, parse_cgats
from chromatrix.formats.delimited import parse_csv
from chromatrix.formats.table import Table
from chromatrix.formats.text import file_error, read_text

_NOT_TABLES = {r'\A\s*\{\s*"': "JSON", r"\A\s*<[?!]": "XML", r"(?m)^LUT_[13]D_SIZE": "a cube LUT"}


def parse_tables(path: PathLike, text: str) -> list[Table]:
    if is_cgats(text):
        return parse_cgats(path, text)
    for opening, kind in _NOT_TABLES.items():
        if re.search(opening, text[:100_000]):
            raise file_error(path, f"it is {kind}, not a table. Give a CSV or CGATS file.")
    return [parse_csv(path, text)]


def read_table(path: PathLike) -> Table:
    """The file's first table."""
    return parse_tables(path, read_text(path))[0]
