"""CSV and its relatives, as spreadsheets, instruments and people write them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import median_high

from chromatrix.files import PathLike
from chromatrix.formats.numerals import format_number, is_blank, is_number
from chromatrix.formats.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Table, split_lines
from chromatrix.formats.text import check_limit, escape, file_error, unescape

_SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|", _SPACES)
_PREAMBLE = 200
"""The header is sought among this many rows."""

_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]{1,20}[)\]])?)')
_KEYWORD = re.compile(r"# *(\w{1,40}): *([^,;\t]*)")
_UNIT = re.compile(r"(?i)[(\[].*[)\]]|[-=:%]*|nm|nits?|.*cd/m.*|.*w/.*|a\.?u\.?|0 ?- ?\d+")
_SUMMARY = re.compile(r"(?i)(?:totals?|sum|mean|average)\b")
_FORMULA = r"(?:^|(?<=[,;]))[=+\-@]|^#|\""

_Row = tuple[int, list[str]]


def parse_csv(path: PathLike, text: str) -> Table:
    """The table in a file, without the titles, comments and empty rows around it."""
    lines = split_lines(path, text)
    filled = [line for line in lines if line.strip(" \t,;")]
    check_limit(path, len(filled) - _PREAMBLE, MAX_ROWS, "rows")
    delimiter = _delimiter(path, filled)
    if delimiter != _SPACES:
        check_limit(path, text.count(delimiter) + len(filled), MAX_CELLS, "values")
    rows = [row for row in _split(path, lines, delimiter) if any(row[1])]
    header, body = _header_and_body(path, rows)
    check_limit(path, len(body), MAX_ROWS, "rows")
    width = len(header) or max(_width(cells) for _, cells in body)
    for number, cells in body:
        if any(cells[width:]):
            message = (
                f"the row has {_width(cells)} values, but the header names {width} columns. "
                "Name every column, and quote any value that holds the separator."
            )
            raise file_error(path, message, number)
    comments = filter(None, map(_KEYWORD.match, filled[:_PREAMBLE]))
    return Table(
        path,
        [unescape(name) for name in header] or [""] * width,
        [cells for _, cells in body],
        [number for number, _ in body],
        {comment[1].upper(): unescape(comment[2].strip()) for comment in comments},
    )


def format_csv(
    header: Sequence[str],
    rows: Iterable[Iterable[str | float]],
    keywords: Mapping[str, str] | None = None,
) -> str:
    """CSV in which no name can become a spreadsheet formula. Keywords go above it, in comments."""
    text = io.StringIO()
    for keyword, value in (keywords or {}).items():
        text.write(f"# {keyword.lower()}: {escape(value, also='[,;]')}\n")
    csv.writer(text, lineterminator="\n").writerows(
        [escape(cell, _FORMULA) if isinstance(cell, str) else format_number(cell) for cell in row]
        for row in (header, *rows)
    )
    return text.getvalue()


def _delimiter(path: PathLike, lines: list[str]) -> str:
    """The one that sets the most numbers apart, in lines from all over the file."""
    sample = [line[:400] for line in lines[:: len(lines) // 30 + 1]]

    def numbers(delimiter: str) -> int:
        rows = (row for line in sample for _, row in _split(path, [line], delimiter))
        return sum(_count_numbers(row) for row in rows if len(row) > 1)

    return max(_DELIMITERS, key=numbers)


def _split(path: PathLike, lines: list[str], delimiter: str) -> Iterator[_Row]:
    if delimiter == _SPACES:
        total = 0
        for number, line in enumerate(lines, start=1):
            plain = not any(mark in line for mark in '"([')
            cells = line.split() if plain else [a or b for a, b in _WORD.findall(line)]
            check_limit(path, len(cells), MAX_COLUMNS, "columns", number)
            check_limit(path, total := total + len(cells), MAX_CELLS, "values")
            yield number, cells
        return
    # A quote in a comment must not open a cell.
    source = (f"{line.replace(chr(34), '') if line[:1] == '#' else line}\n" for line in lines)
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            check_limit(path, len(cells), MAX_COLUMNS, "columns", number)
            if reader.line_num == len(lines) > number and cells[-1].endswith("\n"):
                raise file_error(path, "a quote is opened and never closed.", number)
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        raise file_error(path, "a value is too long, or a quote is not closed.", number) from None


def _header_and_body(path: PathLike, rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    top = [cells[:40] for _, cells in rows[:_PREAMBLE]]
    counts = [0 if _is_comment(cells) else _count_numbers(cells) for cells in top]
    if max(counts, default=0) < 2:
        raise file_error(path, "there are no rows of numbers. Give a CSV, CGATS or cube file.")
    usual = median_high(count for count in counts if count >= 2)
    # The header is the last row above the data with a name for each number. Titles have fewer.
    above = [row for row in range(counts.index(usual)) if counts[row] < 2]
    named = [row for row in above if sum(map(bool, top[row])) >= max(2, usual - 1)]
    best = max(reversed(named), key=lambda row: min(_count_names(top[row]), usual), default=None)
    header = [] if best is None else _uncommented(rows[best][1])
    below = range(0 if best is None else best + 1, len(top))
    least = 1 if header else max(2, usual / 2)
    start = next(row for row in below if counts[row] >= least or (header and _is_gap(top[row])))
    body = [row for row in rows[start:] if row[1] != header and _is_data(row[1])]
    while len(body) > 1 and _is_footer(body[-1][1]):
        body.pop()
    return header[: _width(header)], body


def _is_comment(cells: list[str]) -> bool:
    """A leading # opens a comment, but not a spreadsheet's error value or a patch's name."""
    return cells[0].startswith(("#", "//")) and not re.fullmatch(
        r"#(?:N/A|[A-Z/0]+[!?]|##+|[0-9A-Fa-f]{6}|\d+)", cells[0]
    )


def _is_data(cells: list[str]) -> bool:
    is_note = not any(cells[1:]) and not is_number(cells[0])
    return not is_note and not _is_comment(cells)


def _is_gap(cells: list[str]) -> bool:
    """A row of readings that failed, which must not pass for a note."""
    return sum(is_blank(cell) and len(cell) > 2 for cell in cells) > 1


def _is_footer(cells: list[str]) -> bool:
    is_text = not any(map(is_number, cells[:40])) and sum(map(bool, cells)) < 3
    return is_text or bool(_SUMMARY.match(cells[0]))


def _uncommented(cells: list[str]) -> list[str]:
    """numpy writes its header as a comment."""
    return [cells[0].removeprefix("#").strip() or cells[0], *cells[1:]]


def _count_numbers(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _count_names(cells: list[str]) -> int:
    return len({cell for cell in cells if not (is_blank(cell) or _UNIT.fullmatch(cell[:40]))})


def _width(cells: list[str]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell), default=0)
