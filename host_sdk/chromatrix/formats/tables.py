"""Tables from a file that may be CGATS or CSV."""

from chromatrix.files import PathLike
from chromatrix.formats.cgats import is_cgats, parse_cgats
from chromatrix.formats.delimited import parse_csv
from chromatrix.formats.table import Table
from chromatrix.formats.text import read_text


def parse_tables(path: PathLike, text: str) -> list[Table]:
    return parse_cgats(path, text) if is_cgats(text) else [parse_csv(path, text)]


def read_table(path: PathLike) -> Table:
    """The file's first table."""
    return parse_tables(path, read_text(path))[0]
