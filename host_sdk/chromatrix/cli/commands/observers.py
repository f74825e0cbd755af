from pathlib import Path

import click

from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, say, say_json, say_table
from chromatrix.formats.spectra import write_spectra
from chromatrix.observers.catalog import NAMES, get_observer


@click.command(
    "observers",
    epilog=examples("chromatrix observers", "chromatrix observers cie2006-2-age-70 -o age-70.csv"),
)
@click.argument("observer", required=False)
@click.option("-o", "--output", type=FILE, help="Write its matching functions to this CSV file.")
@json_option
def command(observer: str | None, output: Path | None, as_json: bool) -> None:
    """List what --observer takes, or describe one observer."""
    if observer and output and output.resolve() == Path(observer).resolve():
        raise click.UsageError(f"The functions would replace {output}. Give -o another name.")
    if observer is not None:
        _describe(observer, output, as_json)
    elif output:
        raise click.UsageError("Name the observer whose functions to write.")
    elif as_json:
        say_json({"observers": [{"name": name, "description": NAMES[name]} for name in NAMES]})
    else:
        say_table(("Name", "Observer"), NAMES.items())


def _describe(name: str, output: Path | None, as_json: bool) -> None:
    from chromatrix.metamerism.ranking import daylight_distance

    observer = get_observer(name)
    distance, cmfs = daylight_distance(observer), observer.cmfs
    if output:
        write_spectra(output, cmfs)
    if as_json:
        say_json(
            {
                "name": observer.name,
                "field_size": observer.field_size,
                "d65_to_d70_uv": distance,
                "wavelengths": cmfs.wavelengths,
                "cmfs": cmfs.values,
            }
        )
        return
    peaks = cmfs.wavelengths[cmfs.values.argmax(axis=1)]
    say(f"Name        {observer.name}")
    say(f"Field       {observer.field_size:g}°")
    say(f"Range       {cmfs.wavelengths[0]:g} to {cmfs.wavelengths[-1]:g} nm")
    say(f"Peaks       X {peaks[0]:g}, Y {peaks[1]:g}, Z {peaks[2]:g} nm")
    say(f"D65 to D70  {distance:.6f} Δu′v′")
