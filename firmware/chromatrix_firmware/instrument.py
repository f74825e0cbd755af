"""The firmware as a board sees it: bytes in, bytes out."""

from chromatrix_firmware import commands  # noqa: F401  (registers the handlers)
from chromatrix_firmware.codec import errors, replies, requests
from chromatrix_firmware.device import Device
from chromatrix_firmware.dispatch import dispatch
from chromatrix_firmware.link import Receiver, to_wire
from chromatrix_firmware.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chromatrix_firmware.interfaces import Board

_HELLO = requests.HELLO[0]
_FIRST_REPLY = 0x80
_ENOSPC = 28


class Instrument:
    def __init__(self, board: "Board") -> None:
        self._write = board.write
        self._device = Device(board)
        self._receiver = Receiver()
        self._last_request = b""
        self._last_reply = memoryview(b"")

    def feed(self, data: bytes) -> None:
        """Answer each request that `data` completes. A repeated one does not run again."""
        for frame in self._receiver.feed(data):
            if frame[2] >= _FIRST_REPLY:
                continue  # an echo of our own, from a terminal that is not yet raw
            if frame != self._last_request:
                sequence = frame[:2]
                self._device.stream = None
                self._device.clock.start(sequence)
                self._last_reply = to_wire(sequence, self._run(frame[2], frame[3:-4]))
                self._last_request = frame
            self._write(self._last_reply)

    def poll(self) -> bool:
        """Call this when no input waits. Sends a stream's next message, if there is a stream."""
        device = self._device
        stream = device.stream
        if stream is None:
            return False
        device.stream = None
        sequence = self._last_request[:2]
        device.clock.start(sequence)
        try:
            message = next(stream)
            device.stream = stream
        except Exception as error:
            message = _failure(error)
        self._write(to_wire(sequence, message))
        return True

    def _run(self, code: int, body: bytes) -> bytes:
        try:
            if not self._device.is_greeted and code != _HELLO:
                raise Refusal(errors.NOT_GREETED, "the instrument has restarted")
            return dispatch(self._device, code, body)
        except Exception as error:  # whatever went wrong, the host gets an answer
            return _failure(error)


def _failure(error: Exception) -> bytes:
    if isinstance(error, Refusal):
        code, detail = error.error, error.detail
    elif not isinstance(error, OSError):
        code, detail = errors.INTERNAL, "".join(c for c in repr(error) if c < "\x7f")
    elif error.errno == _ENOSPC:
        code, detail = errors.FULL, "the flash is full"
    else:
        code, detail = errors.STORAGE_FAULT, "the flash failed with error %s" % error.errno
    return replies.encode_failure(code, detail[:64])
