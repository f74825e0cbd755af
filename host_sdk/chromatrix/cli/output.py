"""What commands print. Results go to standard output, and everything else to standard error."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence

import click


def examples(*lines: str) -> str:
    """The epilog of a command's help."""
    heading = "Example:" if len(lines) == 1 else "Examples:"
    return "\n".join(["\b", heading, *(f"  {line}" for line in lines)])


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: str = "") -> None:
    """Print one line of a result."""
    click.echo(printable(line))


def note(line: str) -> None:
    """Print one line that is not part of the result."""
    click.echo(printable(line), err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"Warning: {warning}")


def say_json(result: Mapping[str, object]) -> None:
    """Print one JSON object. Arrays become lists, and NaN becomes null."""
    click.echo(json.dumps(_plain(result)))


def confirm(line: str, as_json: bool, warnings: Sequence[str] = (), **result: object) -> None:
    """Say what a command has done: as one line, or as a JSON object."""
    warn(warnings)
    if as_json:
        say_json(result | {"warnings": warnings})
    else:
        say(line)


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns, and never cut a cell short."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        say("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def say_matrix(rows: Iterable[Iterable[float]]) -> None:
    for row in rows:
        say("".join(f"{value:11.6f}" for value in row))


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
