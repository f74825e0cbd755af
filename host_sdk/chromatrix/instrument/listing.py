"""Listing what the instrument stores, when some of it may be damaged."""

from collections.abc import Mapping
from typing import TypeVar

from chromatrix.errors import InstrumentError

Value = TypeVar("Value")


def readable(stored: Mapping[str, Value]) -> tuple[dict[str, Value], list[str]]:
    """The records that can be read, and a warning for each of the others."""
    values, warnings = {}, []
    for name in stored:
        try:
            values[name] = stored[name]
        except InstrumentError as error:
            warnings.append(str(error))
    return values, warnings
