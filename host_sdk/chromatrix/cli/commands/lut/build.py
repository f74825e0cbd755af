from pathlib import Path
from typing import Any

import click
import numpy as np

from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, say, say_json, warn
from chromatrix.cli.targets import target_options
from chromatrix.formats.cal import Curves, write_cal
from chromatrix.formats.cube import DIALECTS, write_cube
from chromatrix.luts.building import WU_NODES, build_lut, calibration_curves, coverage, build_forward_lut
from chromatrix.luts.targets import Target
from chromatrix.models.files import read_model
from chromatrix.observers import DEFAULT_OBSERVER


class _Nodes(click.ParamType[tuple[float, ...]]):
    name = "levels"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[float, ...]:
        try:
            return WU_NODES if value == "wu" else tuple(float(n) / 255 for n in value.split(","))
        except ValueError:
            self.fail(f"{value!r} is not wu, or a list such as 0,64,160,255.", param, ctx)


@click.command(
    "build",
    epilog=examples(
        "chromatrix lut build studio.json --target bt709 --luminance 100 -o studio.cube",
        "chromatrix lut build studio.json --white-point d50 --gamma 2.2 -o studio.cal",
        "chromatrix lut build studio.json --forward --tolerance 2 --size 17 -o line.cube",
    ),
)
@click.argument("model", type=FILE)
@target_options
@click.option("--luminance", type=float, help="Of white, in cd/m².  [default: the most possible]")
@click.option("--size", type=int, help="Even nodes a side.  [default: 33; in a CAL, 256]")
@click.option("--nodes", type=_Nodes(), help="Uneven nodes, 0 to 255; wu is 0,40,…,240,255.")
@click.option("--forward", is_flag=True, help="Tabulate the XYZ of each drive, to judge patches.")
@click.option(
    "--tolerance", type=float, help="The ΔE*ab that passes, with --forward.  [default: 3]"
)
@click.option("--dialect", type=click.Choice(DIALECTS), help="Of the cube.  [default: what fits]")
@click.option("-o", "--output", type=FILE, required=True, help="A .cube, or a .cal of 1D curves.")
@json_option
def command(
    model: Path,
    target: Target,
    luminance: float | None,
    size: int | None,
    nodes: tuple[float, ...] | None,
    forward: bool,
    tolerance: float | None,
    dialect: str | None,
    output: Path,
    as_json: bool,
) -> None:
    """Invert MODEL into a LUT that makes the display show a target."""
    one_dimensional = output.suffix.lower() == ".cal"
    if nodes and size is not None:
        raise click.UsageError("Give --size or --nodes, not both.")
    if tolerance is not None and not forward:
        raise click.UsageError("Only a --forward LUT has a --tolerance.")
    if one_dimensional and (forward or nodes or dialect):
        raise click.UsageError("--forward, --nodes and --dialect need a .cube, not a .cal.")
    if output.resolve() == model.resolve():
        raise click.UsageError(f"The LUT would replace {model}. Give -o another name.")
    if size is None:
        size = len(nodes) if nodes else 256 if one_dimensional else 33

    display, covered = read_model(model), None
    warnings: list[str] = []
    if one_dimensional:
        curves = calibration_curves(display, target, size, luminance=luminance)
        write_cal(output, Curves(np.linspace(0, 1, size), curves))
        made, white = f"{size} levels for {target.name}", display.predict(curves[-1])
    elif forward:
        lut = build_forward_lut(display, nodes or size, tolerance=3 if tolerance is None else tolerance)
        warnings += write_cube(output, lut, dialect)
        made, white = f"a {size}³ forward LUT", display.white
    else:
        lut = build_lut(display, target, nodes or size, luminance=luminance)
        warnings += write_cube(output, lut, dialect)
        made, white = f"a {size}³ LUT for {target.name}", display.predict(lut.table[-1, -1, -1])
        covered = coverage(display, target, lut)
    if display.observer != DEFAULT_OBSERVER and not forward:
        warnings.append(f"The target's x and y were taken to be for {display.observer}.")

    warn(warnings)
    if as_json:
        say_json({"size": size, "white": white, "coverage": covered, "warnings": warnings})
        return
    say(f"Wrote {made} to {output}.")
    say(f"White has Y = {white[1]:.1f}, {white[1] / display.white[1]:.0%} of full drive.")
    if covered is not None:
        say(f"By the model, {covered:.0%} of the target's colours come within 1 ΔE*ab.")
