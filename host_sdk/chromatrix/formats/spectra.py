"""Spectra, sensor curves and matching functions, in CCSS, TI3 and CSV files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.files import PathLike, write_atomically
from chromatrix.formats.cgats import format_cgats
from chromatrix.formats.delimited import format_csv
from chromatrix.formats.numerals import format_number, is_number, parse_number
from chromatrix.formats.table import MAX_COLUMNS, Table
from chromatrix.formats.tables import read_table
from chromatrix.formats.text import check_limit, file_error, unescape
from chromatrix.spectral.spectra import Spectra

MAX_BANDS = MAX_COLUMNS - 100

_AXIS = re.compile(r"(?i)wave ?_?l|wellenl|longueur|longitud|lambda|λ|^\W*(?:nm|wl)\b")
_MICROMETRES = re.compile(r"(?i)\b[µμu]m\b|micro")
_BAND = re.compile(r"(?i)(?:spec(?:tral)?|nm|wl|[a-z])?[ _]?(?:nm)?_?(\d[\d.,]*)[ _]?\(?(?:nm)?\)?")

_Found = tuple[Floats, Floats, Sequence[str]]
"""Wavelengths, values and labels."""


def read_spectra(path: PathLike) -> Spectra:
    """Every curve in a CCSS, a spectral TI3 or a CSV file, in file order and as scaled there."""
    table = read_table(path)
    if (spectra := spectra_in(table)) is None:
        raise table.error(
            "there are no spectra. Give a CCSS file, or a CSV file whose first column or first "
            f"row is wavelength in nm. {table.describe_columns()}"
        )
    return spectra


def write_spectra(path: PathLike, spectra: Spectra) -> None:
    """Write CSV, one column a curve, if the name ends in .csv; otherwise CCSS."""
    if Path(path).suffix.lower() == ".csv":
        labels = spectra.labels or [f"spectrum {row + 1}" for row in range(len(spectra))]
        rows = np.column_stack([spectra.wavelengths, spectra.values.T])
        write_atomically(path, format_csv(["nm", *labels], rows))
    else:
        write_atomically(path, _format_ccss(path, spectra))


def spectra_in(table: Table) -> Spectra | None:
    """The table's spectra, or None if it has no wavelength axis."""
    found = (_in_columns(table) if table.is_csv else None) or _in_rows(table)
    if found is None:
        return None
    wavelengths, values, labels = found
    check_limit(table.path, len(wavelengths), MAX_BANDS, "bands")
    if not len(values):
        raise table.error("there are wavelengths, but no spectra.")
    if not _is_light(wavelengths):
        raise table.error(
            f"its axis runs from {wavelengths.min():g} to {wavelengths.max():g}, which is not "
            "the wavelength of visible light in nm. It does not hold spectra."
        )
    order = np.argsort(wavelengths)
    if (repeats := np.flatnonzero(np.diff(wavelengths[order]) == 0)).size:
        raise table.error(f"{wavelengths[order[repeats[0]]]:g} nm occurs twice. Remove one.")
    keywords = table.keywords
    name = keywords.get("DISPLAY") or keywords.get("TECHNOLOGY") or Path(table.path).stem
    return Spectra(wavelengths[order], values[:, order], tuple(labels) if any(labels) else (), name)


def has_wavelength_column(table: Table) -> bool:
    return bool(_AXIS.search(table.header[0]))


def _is_light(wavelengths: Floats) -> bool:
    first, last = wavelengths.min(), wavelengths.max()
    return bool(100 <= first < min(last, 700) and 400 < last <= 3000)


def _in_columns(table: Table) -> _Found | None:
    named = [column for column, name in enumerate(table.header[:3]) if _AXIS.search(name)]
    axis = named[0] if named else 0
    # Instruments put rows of settings and totals between the header and the first wavelength.
    rows = table.rows
    first = next(
        (row for row, cells in enumerate(rows) if is_number("".join(cells[axis:][:1]))), None
    )
    if first is None:
        return None
    header = table.header
    if first and not any(header):  # its curves are named by numbers
        header = [*map(unescape, rows[0]), *header][: len(header)]
    table = replace(table, header=header, rows=rows[first:], lines=table.lines[first:])
    if not _AXIS.search(header[axis]) and not _starts_with_wavelengths(table):
        return None
    wavelengths = table.numbers([axis])[:, 0] * (1000 if _MICROMETRES.search(header[axis]) else 1)
    if len(header) > 3 and _bands(header)[1:] and not _is_light(wavelengths):
        return None  # "nm" heads a row of wavelengths
    curves = [
        column
        for column in range(axis + 1, len(header))
        if not _AXIS.match(header[column])
        and any(is_number(cells[column]) for cells in table.rows if column < len(cells))
    ]
    values = table.numbers(curves, blanks=True).T
    # Tables of matching functions leave a curve blank beyond its ends, where it is zero.
    known = ~np.isnan(values)
    inside = (
        np.maximum.accumulate(known, axis=1) & np.maximum.accumulate(known[:, ::-1], 1)[:, ::-1]
    )
    for curve, row in np.argwhere(inside & ~known)[:1]:
        name = header[curves[curve]][:40] or f"column {curves[curve] + 1}"
        raise table.error(f"{name} has no value. Complete or remove the row.", row)
    return wavelengths, np.nan_to_num(values), [header[column] for column in curves]


def _starts_with_wavelengths(table: Table) -> bool:
    """Whether an unnamed first column can only be wavelength: no ramp of RGB looks like this."""
    values = [parse_number(cells[0]) for cells in table.rows]
    axis = np.array([value for value in values if value is not None])
    if len(axis) < 5 or table.header[0].casefold() in ("r", "red") or not _is_light(axis):
        return False
    return bool(abs(np.sign(np.diff(axis)).mean()) > 0.9)


def _bands(names: Sequence[str]) -> list[tuple[int, float]]:
    """The columns that are named by a wavelength, and that wavelength."""
    matches = enumerate(_BAND.fullmatch(name[:40]) for name in names)
    numbers = ((column, parse_number(match[1])) for column, match in matches if match)
    return [(column, number) for column, number in numbers if number is not None]


def _in_rows(table: Table) -> _Found | None:
    if table.is_csv and not any(table.header):
        header = [*table.rows[0], *table.header][: len(table.header)]
        table = replace(table, header=header, rows=table.rows[1:], lines=table.lines[1:])
    bands = _bands(table.header)
    if len(bands) < (5 if table.is_csv else 2):
        return None
    columns = [column for column, _ in bands]
    wavelengths = np.array([wavelength for _, wavelength in bands])
    if not table.is_csv:
        wavelengths = _stated_grid(table, wavelengths)
    elif not _is_light(wavelengths) or abs(np.sign(np.diff(wavelengths)).mean()) < 0.9:
        return None
    values = table.numbers(columns)
    label = table.find("SAMPLE_NAME", "name", "label")
    if label is None and table.is_csv and columns[0] > 0:
        label = 0
    names = [] if label is None else ["".join(cells[label:][:1]) for cells in table.rows]
    return wavelengths, values, [unescape(name) for name in names] if table.is_csv else names


def _stated_grid(table: Table, named: Floats) -> Floats:
    """The grid that the keywords give, since field names are rounded to whole nanometres."""
    (bands,) = table.keyword_numbers("SPECTRAL_BANDS") or [len(named)]
    if bands != len(named):
        raise table.error(f"SPECTRAL_BANDS is {bands:g}, but {len(named)} fields are spectral.")
    start = table.keyword_numbers("SPECTRAL_START_NM")
    end = table.keyword_numbers("SPECTRAL_END_NM")
    if start is None or end is None:
        even = np.linspace(named[0], named[-1], len(named))
        return even if np.abs(even - named).max() <= 0.5 else named
    grid = np.linspace(start[0], end[0], len(named))
    rank = np.argsort(np.argsort(named, kind="stable"))
    # colord names its fields in picometres.
    if _is_light(grid) and _is_light(named) and np.abs(grid[rank] - named).max() > 1.5:
        raise table.error(
            f"SPECTRAL_START_NM and SPECTRAL_END_NM give even steps from {grid[0]:g} to "
            f"{grid[-1]:g} nm, but the fields' names do not follow them. Correct one or the other."
        )
    return grid[rank]


def _format_ccss(path: PathLike, spectra: Spectra) -> str:
    start, end = spectra.wavelengths[[0, -1]]
    steps = np.diff(spectra.wavelengths)
    if np.ptp(steps) > 1e-3 or steps.min() < 1 - 1e-9:
        # A CCSS has even steps, and names its fields in whole nanometres.
        grid = np.arange(np.ceil(start), np.floor(end) + 1)
        if not 2 <= len(grid) <= MAX_BANDS:
            raise file_error(path, f"a CCSS cannot hold {start:g} to {end:g} nm. Write a .csv.")
        spectra = spectra.resampled(grid)
    keywords = {
        "DESCRIPTOR": spectra.name or "Display spectra",
        "DISPLAY": spectra.name or "Unknown",
        "DISPLAY_TYPE_REFRESH": "NO",
        "SPECTRAL_BANDS": str(len(spectra.wavelengths)),
        "SPECTRAL_START_NM": format_number(spectra.wavelengths[0]),
        "SPECTRAL_END_NM": format_number(spectra.wavelengths[-1]),
        "SPECTRAL_NORM": "1.0",
    }
    fields = ["SAMPLE_ID", *["SAMPLE_NAME"] * bool(spectra.labels)]
    fields += [f"SPEC_{int(wavelength + 0.5):03d}" for wavelength in spectra.wavelengths]
    rows = (
        [row + 1, *spectra.labels[row : row + 1], *values]
        for row, values in enumerate(spectra.values)
    )
    return format_cgats("CCSS", keywords, fields, rows)
