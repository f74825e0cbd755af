from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import click

from chromatrix.cli.options import FILE, json_option
from chromatrix.cli.output import examples, note, say, say_json, say_table, warn
from chromatrix.cli.terminal import Terminal
from chromatrix.corrections.residuals import Residuals
from chromatrix.instrument.connection import connect
from chromatrix.models.charts import TEST_COLORS
from chromatrix.patches.bench import Bench
from chromatrix.patches.runs import measure_patches

_AS_FOUND = (
    "white_xy=0.298,0.316&gamma=2.05,2.15,2.3&s_curve=0.1&black=0.12&crosstalk=0.04&settling=0.1"
)
"""A monitor out of its box: too blue, with uneven tone curves and a black that glows."""

_ROWS = {
    "instrument_de00": "Instrument against the reference, ΔE00",
    "instrument_duv": "Instrument against the reference, Δu′v′",
    "display_de00": "Display against sRGB, ΔE00",
    "display_de00_in_gamut": "  on the colours in its gamut",
}


@click.command(
    "demo",
    epilog=examples("chromatrix demo", "chromatrix demo --display my-monitor.ccss --out results"),
)
@click.option(
    "--display",
    default="qd",
    show_default=True,
    help="A built-in display, such as led, oled or laser, or a CCSS or CSV file of spectra.",
)
@click.option(
    "--out",
    type=FILE,
    default="chromatrix-demo",
    show_default=True,
    metavar="FOLDER",
    help="For the report, the matrix and the LUT.",
)
@json_option
def command(display: str, out: Path, as_json: bool) -> None:
    """Calibrate a badly adjusted display on the emulator. Needs no hardware."""
    url = f"emu://?display={quote(display, errors='surrogateescape')}&{_AS_FOUND}"
    with connect(url) as meter, closing(Terminal()) as terminal:
        for line in (f"Calibrating the emulated display {display} to sRGB.", *meter.notes):
            note(line)
        from chromatrix.display_calibration import calibrate

        bench = Bench(meter, operator=terminal)
        job = calibrate(bench, "demo", out, title=f"Demo display ({Path(display).stem})")
        instrument = [_instrument_errors(bench, corrected) for corrected in (False, True)]

    verification = job.verification
    assert verification.before is not None
    inside = verification.in_gamut
    errors = {
        "instrument_de00": [each.de00 for each in instrument],
        "instrument_duv": [each.duv for each in instrument],
        "display_de00": [verification.before.de00, verification.result.de00],
    }
    if inside.any() and (verification.result.de00[~inside] > 1).any():
        errors["display_de00_in_gamut"] = [each[inside] for each in errors["display_de00"]]
    warn(job.warnings)
    if as_json:
        means = {key: {"before": b.mean(), "after": a.mean()} for key, (b, a) in errors.items()}
        files = {kind: str(path) for kind, path in job.files.items()}
        say_json({**means, "files": files, "simulated": True, "warnings": job.warnings})
        return
    say()
    say_table(
        ("Mean error (simulated)", "before", "after"),
        [
            (_ROWS[key], *(format(each.mean(), ".4f" if "duv" in key else ".2f") for each in pair))
            for key, pair in errors.items()
        ],
    )
    say()
    for label, kind in (("Report", "report"), ("Matrix", "ccmx"), ("LUT", "cube")):
        say(f"{label:8}{job.files[kind]}")


def _instrument_errors(bench: Bench, corrected: bool) -> Residuals:
    """Against the reference, on fresh readings. The first test colour is white."""
    run = measure_patches(
        bench, TEST_COLORS[::2], label="Comparing", corrected=corrected, with_reference=True
    )
    assert run.reference is not None
    return Residuals.between(run.reference.XYZ, run.patches.XYZ, white=run.reference.XYZ[0])
