"""The table from a request's code to its handler."""

from chromatrix_firmware.codec import errors
from chromatrix_firmware.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias, TypeVarTuple

    from chromatrix_firmware.device import Device

    Fields = TypeVarTuple("Fields")
    Handler: TypeAlias = "Callable[[Device, *Fields], bytes]"

HANDLERS: "dict[int, tuple[Any, Any]]" = {}


def handles(
    request: "tuple[int, Callable[[bytes], tuple[*Fields]]]",
) -> "Callable[[Handler[*Fields]], Handler[*Fields]]":
    """Register a function from the device and a request's fields to the reply."""

    def register(handler: "Handler[*Fields]") -> "Handler[*Fields]":
        HANDLERS[request[0]] = (request[1], handler)
        return handler

    return register


def dispatch(device: "Device", code: int, body: bytes) -> bytes:
    if code not in HANDLERS:
        raise Refusal(errors.UNKNOWN_COMMAND, "this firmware has no command 0x%02X" % code)
    decode, handler = HANDLERS[code]
    try:
        fields = decode(body)
    except ValueError as error:
        raise Refusal(errors.MALFORMED, "the request is malformed: " + str(error))
    reply: bytes = handler(device, *fields)
    return reply
