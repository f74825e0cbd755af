"""Frames as text."""

import dataclasses
from enum import Enum

from chromatrix_protocol.fields import ProtocolError
from chromatrix_protocol.framing import Frame, Junk
from chromatrix_protocol.message import decode

_NESTED = ("applied", "reading")
_SHOWN = 24


def describe(event: Frame | Junk) -> str:
    """One line, such as `3f07 SelectMatrix name='studio'`."""
    if isinstance(event, Junk):
        return f"junk {event.data[: 3 * _SHOWN]!r}"
    return f"{event.sequence:04x} {_message(event.message)}"


def _message(data: bytes) -> str:
    try:
        message = decode(data)
    except ProtocolError:
        return f"unknown {_value('', data)}"
    fields = (
        f"{field.name}={_value(field.name, message[field.name])}"
        for field in dataclasses.fields(message)
    )
    return " ".join([type(message).__name__, *fields])


def _value(name: str, value: object) -> str:
    if isinstance(value, Enum):
        return value.name or "0"
    if not isinstance(value, bytes):
        return repr(value)
    if name in _NESTED:
        return f"({_message(value)})"
    return value[:_SHOWN].hex() + (f"...({len(value)} bytes)" if len(value) > _SHOWN else "")
