from pathlib import Path

import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import confirm, examples
from chromatrix.errors import InstrumentError
from chromatrix.instrument.backup import restore


@click.command("restore", epilog=examples("chromatrix restore meter.json"))
@click.argument("file", type=FILE)
@click.option("--force", is_flag=True, help="Accept the backup of another unit.")
@click.option("--unlock-factory", is_flag=True, help="Let it replace the factory data too.")
@port_options
@json_option
def command(connect: Connect, file: Path, force: bool, unlock_factory: bool, as_json: bool) -> None:
    """Replace what the instrument stores with a backup, wholly or not at all."""
    with connect() as meter:
        if unlock_factory:
            meter.unlock_factory()
        try:
            done = restore(meter, file, force=force)
        except InstrumentError as error:
            if error.reason == "PROTECTED" and not unlock_factory:
                raise InstrumentError(f"{error} --unlock-factory does that.") from error
            raise
    confirm(f"Restored {done.records} records.", as_json, done.warnings, records=done.records)
