import click

from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.options import json_option
from chromatrix.cli.output import examples, say, say_json, say_table, warn
from chromatrix.instrument.listing import readable

_KEYS = ("kind", "size", "tolerance", "observer", "title")


@click.command("list", epilog=examples("chromatrix lut list"))
@port_options
@json_option
def command(connect: Connect, as_json: bool) -> None:
    """List the stored LUTs."""
    with connect() as meter:
        luts, warnings = readable(meter.luts)
    warn(warnings)
    entries = [{"name": name} | {k: getattr(lut, k) for k in _KEYS} for name, lut in luts.items()]
    if as_json:
        say_json({"luts": entries, "warnings": warnings})
    elif entries:
        header = [key.capitalize() for key in entries[0]]
        say_table(header, ([str(value or "") for value in entry.values()] for entry in entries))
    else:
        say("No LUT is stored.")
