"""The option that says what a CSV file's columns hold."""

import csv
from typing import Any

import click


class _Columns(click.ParamType[dict[str, str]]):
    name = "ROLE=COLUMN,…"

    def convert(self, value: Any, param: Any, ctx: Any) -> dict[str, str]:
        items = next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True), [])
        if len(items) == 6 and "=" not in value:
            return dict(zip("RGBXYZ", items, strict=True))
        pairs = [item.partition("=") for item in items]
        if not pairs or not all(role and column for role, _, column in pairs):
            self.fail(f"{value!r} is not a list such as R=red,G=green,B=blue.", param, ctx)
        return {role.strip(): column.strip() for role, _, column in pairs}


columns_option = click.option(
    "--columns",
    type=_Columns(),
    help="A CSV file's columns, by name or number, for R, G, B and X, Y, Z or Y, x, y: as in "
    "R=1,G=2,B=3,Y=nits,x=cx,y=cy. Add scale=1023 to give the RGB of full drive.",
)
