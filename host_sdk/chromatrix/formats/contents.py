"""What a file holds, whatever it is called."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from chromatrix.arrays import Floats
from chromatrix.corrections.correction import Correction
from chromatrix.files import PathLike
from chromatrix.formats.cal import Curves, curves_in
from chromatrix.formats.ccmx import correction_in, holds_matrix
from chromatrix.formats.columns import Columns, ask_for_columns
from chromatrix.formats.cube import is_cube, parse_cube
from chromatrix.formats.patches import holds_readings, patches_in, rgb_in
from chromatrix.formats.shaped_lut import Cube
from chromatrix.formats.spectra import spectra_in, wavelength_column
from chromatrix.formats.table import Table
from chromatrix.formats.tables import parse_tables
from chromatrix.formats.text import read_text
from chromatrix.patches.patches import Patches
from chromatrix.spectral.spectra import Spectra


@dataclass(frozen=True, eq=False)
class Contents:
    """`kind` names the main thing. A TI3 may have spectra and curves beside its patches."""

    kind: Literal["patches", "rgb", "spectra", "matrix", "curves", "lut"]
    format: str
    keywords: Mapping[str, str] = field(default_factory=dict)
    rgb: Floats | None = None
    patches: Patches | None = None
    spectra: Spectra | None = None
    correction: Correction | None = None
    curves: Curves | None = None
    cube: Cube | None = None


def read_contents(path: PathLike, columns: Columns | None = None) -> Contents:
    text = read_text(path)
    if is_cube(text):
        return Contents("lut", "cube", cube=parse_cube(path, text))
    first, *others = parse_tables(path, text)
    contents = _contents(first, columns)
    curves = contents.curves or next(filter(None, map(curves_in, others)), None)
    return replace(contents, keywords=first.keywords, curves=curves)


def _contents(table: Table, columns: Columns | None) -> Contents:
    name = table.identifier.replace("CTI", "TI")
    if holds_matrix(table) and not columns:
        return Contents("matrix", name, correction=correction_in(table))
    if curves := curves_in(table):
        return Contents("curves", name, curves=curves)
    spectra = None if columns and table.is_csv else spectra_in(table)
    if spectra and (wavelength_column(table) is not None or table.identifier == "CCSS"):
        return Contents("spectra", name, spectra=spectra)
    if holds_readings(table, columns):
        patches = patches_in(table, columns)
        return Contents("patches", name, rgb=patches.rgb, patches=patches, spectra=spectra)
    rgb = rgb_in(table, columns)
    if spectra is None and rgb is None:
        raise ask_for_columns(table, "no columns are named as readings, RGB or wavelengths")
    return Contents("spectra" if spectra else "rgb", name, rgb=rgb, spectra=spectra)
