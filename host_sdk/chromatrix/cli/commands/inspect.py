"""`chromatrix inspect`"""

from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from chromatrix.cli.columns import columns_option
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, say, say_json, say_matrix
from chromatrix.formats.columns import Columns
from chromatrix.formats.contents import Contents, read_contents
from chromatrix.formats.shaped_lut import Stage
from chromatrix.patches.patches import Patches

_KEYWORDS = {
    "DISPLAY": "Display",
    "TECHNOLOGY": "Technology",
    "INSTRUMENT": "Instrument",
    "TARGET_INSTRUMENT": "Instrument",
    "REFERENCE": "Reference",
    "FIT_METHOD": "Method",
    "CREATED": "Created",
}


@click.command(
    "inspect",
    epilog=examples(
        "chromatrix inspect monitor.ti3",
        "chromatrix inspect log.csv --columns R=r,G=g,B=b,X=meas_x,Y=meas_y,Z=meas_z --json",
    ),
)
@click.argument("file", type=FILE)
@columns_option
@json_option
def command(file: Path, columns: Columns | None, as_json: bool) -> None:
    """Say what a TI3, CCSS, CCMX, CAL, cube or CSV file holds.

    With --json, give every row, in file order: RGB as 0 to 1, and the rest as written there.
    """
    contents = read_contents(file, columns)
    if as_json:
        say_json(_as_json(contents))
        return
    for label, text in _summary(contents):
        say(f"{label:12}{text}")
    if contents.correction:
        say_matrix(contents.correction.matrix)


def _as_json(contents: Contents) -> dict[str, object]:
    result: dict[str, object] = {
        "kind": contents.kind,
        "format": contents.format,
        "keywords": contents.keywords,
    }
    if contents.rgb is not None:
        result["rgb"] = contents.rgb
    if patches := contents.patches:
        result["rgb"] = patches.rgb
        # Through text, to undo the rounding of scaling there and back.
        result["XYZ"] = [[float(f"{v:.14g}") for v in row] for row in patches.XYZ / patches.unit]
        result["unit"] = None if patches.relative else patches.unit
    if spectra := contents.spectra:
        result |= {
            "wavelengths": spectra.wavelengths,
            "spectra": spectra.values,
            "labels": spectra.labels,
        }
    if contents.correction:
        result["matrix"] = contents.correction.matrix
    if curves := contents.curves:
        result["curves"] = {"levels": curves.levels, "rgb": curves.rgb}
    if cube := contents.cube:
        result |= {"title": cube.title, "lut_kind": cube.kind}
        for name, stage in (("lut_1d", cube.curves), ("lut_3d", cube.table)):
            result[name] = stage and {"size": len(stage), "domain": stage.domain}
    if observer := _observer(contents):
        result["observer"] = observer
    return result


def _summary(contents: Contents) -> Iterator[tuple[str, str]]:
    yield "Format", contents.format
    for keyword, label in _KEYWORDS.items():
        if value := contents.keywords.get(keyword):
            yield label, value
    if observer := _observer(contents):
        yield "Observer", observer
    if contents.rgb is not None:
        different = len(np.unique(contents.rgb, axis=0))
        yield "RGB", f"{len(contents.rgb)} patches, {different} of them different"
    if contents.patches:
        yield "Readings", _describe_readings(contents.patches)
    if spectra := contents.spectra:
        grid = spectra.wavelengths
        yield "Spectra", f"{len(spectra)}, in {len(grid)} bands from {grid[0]:g} to {grid[-1]:g} nm"
        if spectra.labels:
            yield "Labels", ", ".join(spectra.labels[:32]) + ", …" * (len(spectra) > 32)
    if contents.curves:
        yield "Curves", f"red, green and blue at {len(contents.curves.levels)} levels"
    if cube := contents.cube:
        if cube.title:
            yield "Title", cube.title
        if cube.curves:
            yield "1D LUT", f"{len(cube.curves)} points, {_describe_domain(cube.curves)}"
        if cube.table:
            yield "3D LUT", f"{len(cube.table)}³, {cube.kind}, {_describe_domain(cube.table)}"


def _observer(contents: Contents) -> str | None:
    source = contents.patches or contents.correction or contents.cube
    return source.observer if source else None


def _describe_readings(patches: Patches) -> str:
    Y = patches.XYZ[:, 1]
    unit = "on a relative scale" if patches.relative else "cd/m²"
    scaled = f", written in units of {patches.unit:.6g} cd/m²" if patches.unit != 1 else ""
    return f"{len(Y)}, with Y from {Y.min():.5g} to {Y.max():.5g} {unit}{scaled}"


def _describe_domain(stage: Stage) -> str:
    ranges = [f"{low:g} to {high:g}" for low, high in stage.domain.T]
    return f"for inputs of {ranges[0] if len(set(ranges)) == 1 else ', '.join(ranges)}"
