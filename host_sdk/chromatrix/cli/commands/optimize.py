from pathlib import Path

import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.equipment import Equip, equipment_options
from chromatrix.cli.optimizing import (
    Optimizer,
    describe_optimization,
    optimizer_options,
    say_optimization,
)
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, say_json, warn
from chromatrix.errors import FileFormatError
from chromatrix.formats.ccmx import write_ccmx


@click.command(
    "optimize",
    epilog=examples(
        "chromatrix optimize --name studio --reference typed",
        "chromatrix optimize --name studio --spectra studio.ccss",
        "chromatrix optimize --name studio --blind",
    ),
)
@click.option("--name", required=True, help="What to store the matrix as.")
@optimizer_options
@click.option("--display", default="", metavar="TEXT", help="A description to store with it.")
@click.option("-o", "--output", type=FILE, help="Write the matrix here too, as CCMX.")
@click.option(
    "--readings", type=FILE, metavar="FOLDER", help="Keep the raw readings here, as TI3 for `fit`."
)
@equipment_options
@port_options
@json_option
def command(
    name: str,
    optimizer: Optimizer,
    display: str,
    output: Path | None,
    readings: Path | None,
    equip: Equip,
    connect: Connect,
    as_json: bool,
) -> None:
    """Make a correction matrix for this display, store it and select it."""
    with connect() as meter, equip(meter, job="Optimizing") as bench:
        result = optimizer(bench, name, display=display, readings=readings)
    warnings = result.warnings
    if output:
        try:
            warnings += write_ccmx(output, result.correction)
        except FileFormatError as error:
            advice = f"The matrix is stored as {name!r}: get it with `chromatrix matrix download`."
            raise FileFormatError(f"{error} {advice}") from error
    warn(warnings)
    if as_json:
        say_json(describe_optimization(result) | {"warnings": warnings})
    else:
        say_optimization(result)
