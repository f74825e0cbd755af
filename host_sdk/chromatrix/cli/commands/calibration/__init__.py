import click

from chromatrix.cli.groups import PackageGroup
from chromatrix.cli.output import examples


@click.group(
    "calibration",
    cls=PackageGroup,
    package=__name__,
    epilog=examples(
        "chromatrix calibration list",
        "chromatrix calibration unit --spectra studio.ccss",
        "chromatrix calibration observer cie2015-2",
    ),
)
def command() -> None:
    """Calibrate the instrument itself: its dark offset, its curves and its matrices C.

    To calibrate a display, see `chromatrix calibrate`.
    """
