import click

from chromatrix.cli.groups import PackageGroup
from chromatrix.cli.output import examples


@click.group(
    "lut",
    cls=PackageGroup,
    package=__name__,
    epilog=examples("chromatrix lut build studio.json --target srgb --size 33 -o studio.cube"),
)
def command() -> None:
    """Build display LUTs, and keep them on the instrument."""
