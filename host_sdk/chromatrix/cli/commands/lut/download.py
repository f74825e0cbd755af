from pathlib import Path

import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import confirm, examples
from chromatrix.formats.cube import write_cube


@click.command("download", epilog=examples("chromatrix lut download studio -o studio.cube"))
@click.argument("name")
@click.option("-o", "--output", type=FILE, required=True, help="The cube file to write.")
@port_options
@json_option
def command(connect: Connect, name: str, output: Path, as_json: bool) -> None:
    """Write a stored LUT to a cube file."""
    with connect() as meter:
        lut = meter.luts[name]
    write_cube(output, lut)
    confirm(f"Wrote {output}.", as_json, name=name, kind=lut.kind, size=lut.size)
