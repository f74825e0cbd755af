"""A message is a code byte and then its fields. Requests have codes below 0x80."""

from typing import Any, ClassVar, Generic, TypeVar, get_args

from chromatrix_protocol.fields import Layout, ProtocolError

MESSAGES: dict[int, type["Message"]] = {}
FIRST_REPLY = 0x80


class Message(Layout):
    code: ClassVar[int]

    def __init_subclass__(cls, code: int | None = None) -> None:
        super().__init_subclass__()
        if code is None:
            return
        if code in MESSAGES:
            raise TypeError(f"{cls.__name__} has the code of {MESSAGES[code].__name__}")
        if issubclass(cls, Reply) != (code >= FIRST_REPLY):
            raise TypeError(f"{cls.__name__} has a code of the other direction")
        cls.code = code
        MESSAGES[code] = cls

    def encode(self) -> bytes:
        return bytes([self.code]) + self.to_bytes()


class Reply(Message):
    """From the instrument to the host."""


AnyReply = TypeVar("AnyReply", bound=Reply)


class Request(Message, Generic[AnyReply]):
    """From the host to the instrument, which answers with `AnyReply` or with a Failure."""

    repeatable: ClassVar[bool] = False
    """Whether it may be sent anew to an instrument that restarted and may have run it."""

    @classmethod
    def reply_type(cls) -> type[AnyReply]:
        bases: Any = cls.__orig_bases__  # type: ignore[attr-defined]
        reply: type[AnyReply] = get_args(bases[0])[0]
        return reply


def decode(data: bytes) -> Message:
    """The message that a frame holds."""
    if not data or data[0] not in MESSAGES:
        raise ProtocolError(f"Unknown message {data[:1].hex()}")
    return MESSAGES[data[0]].from_bytes(data[1:])
