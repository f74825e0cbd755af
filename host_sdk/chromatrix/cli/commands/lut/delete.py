import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.options import json_option
from chromatrix.cli.output import confirm, examples


@click.command("delete", epilog=examples("chromatrix lut delete studio"))
@click.argument("name")
@port_options
@json_option
def command(connect: Connect, name: str, as_json: bool) -> None:
    """Delete a stored LUT."""
    with connect() as meter:
        del meter.luts[name]
    confirm(f"Deleted the LUT {name!r}.", as_json, name=name)
