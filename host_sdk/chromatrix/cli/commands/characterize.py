import math
from pathlib import Path

import click

from chromatrix.cli.columns import columns_option
from chromatrix.cli.connection import Connect, port_options
from chromatrix.cli.equipment import Equip, run_options
from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, say, say_json, say_table, warn
from chromatrix.formats.patches import read_patches, write_patches
from chromatrix.models.characterization import MODELS, Characterization, characterize
from chromatrix.models.charts import CHARTS, chart_size
from chromatrix.models.files import write_model
from chromatrix.patches.patches import Patches


@click.command(
    "characterize",
    epilog=examples(
        "chromatrix characterize --port emu:// --save-patches studio.ti3 -o studio.json",
        "chromatrix characterize --from studio.ti3 --model piecewise -o studio.json",
    ),
)
@click.option("--from", "source", type=FILE, help="A TI3 or CSV to fit, in place of measuring.")
@columns_option
@click.option("--model", type=click.Choice(MODELS), default="auto", show_default=True)
@click.option("-o", "--output", type=FILE, required=True, help="The model file to write.")
@click.option(
    "--chart",
    type=click.Choice(list(CHARTS)),
    default="standard",
    show_default=True,
    help=f"What to measure: about {', '.join(str(chart_size(name)) for name in CHARTS)} patches.",
)
@click.option("--save-patches", type=FILE, help="Write the patches too, as TI3 or CSV.")
@port_options
@run_options
@json_option
def command(
    source: Path | None,
    columns: dict[str, str] | None,
    model: str,
    output: Path,
    chart: str,
    save_patches: Path | None,
    connect: Connect,
    equip: Equip,
    as_json: bool,
) -> None:
    """Fit a model of a display, from a file of patches or by measuring it."""
    if source and output.resolve() == source.resolve():
        raise click.UsageError(f"The model would replace {source}. Give -o another name.")

    def finish(patches: Patches, warnings: tuple[str, ...] = ()) -> None:
        if save_patches:
            write_patches(save_patches, patches)
        found = characterize(patches, model)
        write_model(output, found.model)
        _report(found, (*warnings, *found.warnings), as_json)

    if source:
        finish(read_patches(source, columns))
        return
    from chromatrix.models.measuring import measure_display

    # The log stays resumable until the model is written, so a failed fit loses no readings.
    log = output.with_name(f"{output.stem}.log.jsonl")
    with connect() as meter, equip(meter, log=log, job="Characterizing") as bench:
        finish(*measure_display(bench, chart))


def _report(found: Characterization, warnings: tuple[str, ...], as_json: bool) -> None:
    warn(warnings)
    breaks = {channel: round(255 * level) for channel, level in found.breaks.items()}
    if as_json:
        say_json(
            {
                "model": found.model.kind,
                "patches": len(found.patches),
                "errors": found.errors,
                "outliers": found.outliers,
                "breaks": breaks,
                "warnings": warnings,
            }
        )
        return
    say(f"Fitted {found.model.kind} to {len(found.patches) - len(found.outliers)} patches.")
    for channel, count in breaks.items():
        say(f"The {channel} ramp breaks at {count}.")
    say_table(
        ("model", "mean ΔE00 on unseen patches"),
        (
            (name, "no patches to spare" if math.isnan(error) else f"{error:.2f}")
            for name, error in found.errors.items()
        ),
    )
