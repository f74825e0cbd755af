"""The schema's fields, reduced to what a generator needs to know."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Literal

import construct as cs
from construct_typed import TEnum, TFlagsEnum

from chromatrix_protocol.fields import Layout, ListOf, Rest, Text


@dataclass(frozen=True)
class Field:
    name: str
    item: str
    """A `struct` letter for an integer, or "text", or "rest"."""
    count: int | Literal["counted"] | None
    """How many items; None for a single one."""
    enum: str
    doc: str

    @property
    def is_fixed(self) -> bool:
        """Whether one `struct` format can hold it."""
        return len(self.item) == 1 and self.count != "counted"


def fields_of(layout: type[Layout]) -> list[Field]:
    return [_field(field.name, field.metadata["subcon"]) for field in dataclasses.fields(layout)]


def _field(name: str, construct: Any) -> Field:
    doc = enum = ""
    count: int | Literal["counted"] | None = None
    if isinstance(construct, cs.Renamed):
        doc, construct = construct.docs, construct.subcon
    if isinstance(construct, ListOf):
        count, construct = construct.count or "counted", construct.item
    if isinstance(construct, TEnum | TFlagsEnum):
        enum, construct = construct.enum_type.__name__, construct.subcon
    return Field(name, _item(name, construct), count, enum, doc)


def _item(name: str, construct: Any) -> str:
    if construct is Text:
        return "text"
    if construct is Rest:
        return "rest"
    layout: str = getattr(construct, "fmtstr", "")
    if len(layout) == 2 and layout[0] == "<" and layout[1] in "bBhHiIqQ":
        return layout[1]
    # construct spells its 32-bit integers l and L, which have another width in a MicroPython array.
    if layout in ("<l", "<L"):
        return {"<l": "i", "<L": "I"}[layout]
    raise TypeError(f"The firmware has no codec for the field {name!r}: {construct!r}")
