from pathlib import Path

import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import confirm, examples
from chromatrix.instrument.backup import back_up


@click.command("backup", epilog=examples("chromatrix backup meter.json"))
@click.argument("file", type=FILE)
@port_options
@json_option
def command(connect: Connect, file: Path, as_json: bool) -> None:
    """Save everything that the instrument stores."""
    with connect() as meter:
        done = back_up(meter, file)
    confirm(
        f"Saved {done.records} records in {file}.", as_json, done.warnings, records=done.records
    )
