"""Which columns of a table hold the drive values, and which the readings."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from chromatrix.errors import InputError
from chromatrix.formats.table import Table
from chromatrix.formats.text import excerpt

Columns: TypeAlias = Mapping[str, str | int]
"""A column's name, or its number from 1, for any of R, G, B, X, Y, Z, x, y, u and v.

The key "scale" gives the RGB value of full drive.
"""

_ROLES = ("R", "G", "B", "X", "Y", "Z", "x", "y", "u", "v")
_RGB = ("RGB",)
_READINGS = ("XYZ", "Yxy", "Yuv")

_UNITS = re.compile(r"(?i)[(\[].*[)\]]|\bin\b|cd ?[/_·]? ?m\S*|\d+[ _-]?bits?")
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_NOISE = {"cie", "rgb", "xyz", "xyy", "yxy", "nit", "nits", "value", "prime", "pct", "percent"}
_SYNONYMS = {
    "red": "R",
    "green": "G",
    "blue": "B",
    "r": "R",
    "g": "G",
    "b": "B",
    "u": "u",
    "v": "v",
}
_SYNONYMS |= dict.fromkeys(("luminance", "lum", "lv", "capy"), "Y")


def rgb_columns(table: Table, columns: Columns | None) -> list[int] | None:
    """The columns of R, G and B, if the table has them."""
    found = _find(table, columns, _RGB)
    return found[1] if found else None


def reading_columns(table: Table, columns: Columns | None) -> tuple[str, list[int]] | None:
    """The coordinates that readings are in ("XYZ", "Yxy" or "Yuv"), and their columns."""
    return _find(table, columns, _READINGS)


def ask_for_columns(table: Table, fault: str) -> InputError:
    return table.error(
        f"{fault}. {table.describe_columns()} Say which are RGB and XYZ, by name or number, with "
        "--columns R=…,G=…,B=…,X=…,Y=…,Z=… (or Y, x and y)."
    )


def _find(
    table: Table, columns: Columns | None, systems: tuple[str, ...]
) -> tuple[str, list[int]] | None:
    chosen = _chosen(table, columns or {}) if table.is_csv else {}
    wanted = chosen.keys() & set("".join(systems))
    groups = {"": chosen} if wanted else _recognised(table)
    found = {}
    for qualifier, roles in groups.items():
        if system := next((system for system in systems if roles.keys() >= set(system)), None):
            found[qualifier] = system, [roles[role] for role in system]
    if wanted and not found:
        raise InputError(f"The columns given must include all of {' or '.join(systems)}.")
    if len(found) > 1 and "" not in found:
        raise ask_for_columns(table, f"several sets of columns could be {systems[0]}")
    return found.get("") or next(iter(found.values()), None)


def _chosen(table: Table, columns: Columns) -> dict[str, int]:
    chosen = {}
    for role, name in columns.items():
        if role == "scale":
            continue
        if role not in _ROLES:
            raise InputError(f"A column can be {', '.join(_ROLES)}, but not {excerpt(role)}.")
        numbers = {str(column + 1): column for column in range(len(table.header))}
        column = table.find(name) if isinstance(name, str) else None
        if column is None and (column := numbers.get(str(name))) is None:
            raise table.error(
                f"there is no column {excerpt(str(name))}. {table.describe_columns()}"
            )
        chosen[role] = column
    return chosen


def _recognised(table: Table) -> dict[str, dict[str, int]]:
    """The role of each column, grouped by the other words in its name, such as "measured"."""
    groups: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for column, name in enumerate(table.header):
        bare = _UNITS.sub(" ", name[:80].replace("xyY", "").replace("Yxy", ""))
        words = [word for word in _WORDS.findall(bare) if word.lower() not in _NOISE]
        symbols = [word for word in words if word.lower() in (*_SYNONYMS, "x", "y", "z")]
        roles = {_SYNONYMS.get(symbol.lower(), symbol) for symbol in symbols}
        if roles == {"Y", "y"} or len(roles) == 1:
            qualifier = " ".join(word.lower() for word in words if word not in symbols)
            is_luminance = any(word.lower() in _SYNONYMS for word in symbols) and "Y" in roles
            groups[qualifier].append(("L" if is_luminance else min(roles), column))
    return {qualifier: _resolve_case(symbols) for qualifier, symbols in groups.items()}


def _resolve_case(symbols: list[tuple[str, int]]) -> dict[str, int]:
    """Tell X, Y, Z from x, y: by letter case where the header uses both, and else by order."""
    roles = dict(reversed(symbols))
    letters = [(symbol.lower(), column) for symbol, column in symbols if symbol in "XYZxyz"]
    spelled = "".join(letter for letter, _ in letters)
    places = [column for _, column in letters]
    luminance = roles.pop("L", None)
    if not ("Y" in roles and "y" in roles) and spelled:
        roles = {role: column for role, column in roles.items() if role not in "XYZxyz"}
        if spelled.count("z") == 1 and (at := spelled.find("xyz")) >= 0:
            roles |= zip("XYZ", places[at:], strict=False)
        elif sorted(spelled) == ["x", "y", "z"]:
            roles |= zip(spelled.upper(), places, strict=True)
        elif spelled in ("yxy", "xyy"):
            roles |= zip("Yxy" if spelled == "yxy" else "xyY", places, strict=True)
        elif spelled in ("xy", "y"):
            roles |= zip("xy" if spelled == "xy" else "Y", places, strict=True)
    if luminance is not None:
        roles.setdefault("Y", luminance)
    return roles
