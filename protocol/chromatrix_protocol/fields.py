"""The vocabulary of the schema: every message and record is made of these, and of integers."""

import dataclasses
from functools import cache
from typing import Any, Self, cast

import construct as cs
from construct_typed import Adapter, Context, DataclassMixin, DataclassStruct, PathType

from chromatrix_protocol.constants import MAX_TEXT


class ProtocolError(ValueError):
    """Bytes do not follow the schema, or a value does not fit its field."""


class _Text(Adapter[bytes, bytes, str, str]):
    def _decode(self, obj: bytes, context: Context, path: PathType) -> str:
        return self._checked(obj, path).decode()

    def _encode(self, obj: str, context: Context, path: PathType) -> bytes:
        return self._checked(obj.encode(), path)

    @staticmethod
    def _checked(text: bytes, path: PathType) -> bytes:
        if len(text) > MAX_TEXT:
            raise cs.RangeError(f"text is longer than {MAX_TEXT} bytes", path)
        return text


Text = _Text(cs.Prefixed(cs.Int8ul, cs.GreedyBytes))
"""A length byte, then that many bytes of UTF-8."""

Rest = cs.GreedyBytes
"""All the bytes that remain."""


class ListOf(Adapter[Any, Any, tuple[Any, ...], tuple[Any, ...]]):
    """A fixed `count` of items, or a count byte and then that many."""

    def __init__(self, item: "cs.Construct[Any, Any]", count: int | None = None) -> None:
        super().__init__(cs.Array(count, item) if count else cs.PrefixedArray(cs.Int8ul, item))
        self.item = item
        self.count = count

    def _decode(self, obj: Any, context: Context, path: PathType) -> tuple[Any, ...]:
        return tuple(obj)

    def _encode(self, obj: tuple[Any, ...], context: Context, path: PathType) -> Any:
        return obj


class Layout(DataclassMixin):
    """A dataclass whose fields say how they are laid out in bytes."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclasses.dataclass(cls)

    def to_bytes(self) -> bytes:
        try:
            return _struct(cast(Any, type(self))).build(self)
        except (cs.ConstructError, UnicodeError) as error:
            raise ProtocolError(f"Cannot build {type(self).__name__}: {_line(error)}") from error

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Bytes after the last field are ignored, which lets a later firmware add to a reply."""
        try:
            parsed: Self = _struct(cast(Any, cls)).parse(data)
        except (cs.ConstructError, UnicodeError) as error:
            raise ProtocolError(f"Malformed {cls.__name__}: {_line(error)}") from error
        return parsed


@cache
def _struct(layout: Any) -> DataclassStruct[Any]:
    return DataclassStruct(layout)


def _line(error: Exception) -> str:
    return ", ".join(str(error).splitlines())
