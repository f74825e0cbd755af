"""The serial link between host and firmware, and what can go wrong on it."""

import random
from collections import deque
from dataclasses import dataclass, fields

from chromatrix.errors import InputError
from chromatrix_emulator.clock import VirtualClock
from chromatrix_protocol.constants import FLAG

_LONGEST_DELAY = 2.5
"""Seconds: long enough for the host to have sent its request again."""


@dataclass(frozen=True)
class LinkFaults:
    """The share of frames, 0 to 1, that meet each fault."""

    drop: float = 0.0
    """Some of its bytes are lost, or all."""
    duplicate: float = 0.0
    """Some of its bytes arrive twice, or all."""
    corrupt: float = 0.0
    """Up to three of its bytes change."""
    split: float = 0.0
    """It arrives in two pieces."""
    delay: float = 0.0
    """It stalls part-way for up to 2.5 s, and holds up what follows."""

    def __post_init__(self) -> None:
        shares = [getattr(self, field.name) for field in fields(self)]
        if not (all(share >= 0 for share in shares) and sum(shares) <= 1 + 1e-9):
            raise InputError("The shares of link faults must be 0 or more, and sum to at most 1.")

    @classmethod
    def mixed(cls, share: float) -> "LinkFaults":
        """That share of frames is damaged, and as many again, at most, are split or delayed."""
        late = min(share, 1 - share) / 2
        return cls(share / 3, share / 3, share / 3, late, late)


class Wire:
    """One direction of the link. Bytes never overtake each other."""

    def __init__(self, clock: VirtualClock, seed: str) -> None:
        self.faults: LinkFaults | None = None
        self.damaged = 0
        """How many frames have lost, gained or changed bytes."""
        self._clock = clock
        self._rng = random.Random(seed)
        self._pieces: deque[tuple[float, bytes]] = deque()

    @property
    def due(self) -> float | None:
        """When the next piece arrives."""
        return self._pieces[0][0] if self._pieces else None

    def put(self, data: bytes) -> None:
        if self.faults is None:
            self._queue(data)
            return
        first, *others = data.split(bytes([FLAG, FLAG]))
        frames = [first, *(bytes([FLAG]) + other for other in others)]
        for number, frame in enumerate(frames):
            self._put_faultily(frame + bytes([FLAG] * (number < len(others))), self.faults)

    def take(self) -> bytes:
        """The next piece, if it has arrived."""
        due = self.due
        return self._pieces.popleft()[1] if due is not None and due <= self._clock.now else b""

    def clear(self) -> None:
        self._pieces.clear()

    def _put_faultily(self, frame: bytes, faults: LinkFaults) -> None:
        if not frame:
            return
        # Each frame draws alike from the wire's generator, whatever its length, so a seed gives
        # the same faults whatever the sequence numbers are.
        draw, rng = self._rng.random(), random.Random(self._rng.getrandbits(64))
        fault = None
        for field in fields(faults):
            draw -= getattr(faults, field.name)
            if draw < 0:
                fault = field.name
                break
        start = int(rng.random() * len(frame))
        end = start + 1 + int(rng.random() * (len(frame) - start))
        if fault in ("drop", "duplicate") and rng.random() < 0.5:
            start, end = 0, len(frame)
        self.damaged += fault in ("drop", "duplicate", "corrupt")
        match fault:
            case "drop":
                self._queue(frame[:start] + frame[end:])
            case "duplicate":
                self._queue(frame[:end] + frame[start:])
            case "corrupt":
                damaged = bytearray(frame)
                for _ in range(rng.randint(1, 3)):
                    damaged[int(rng.random() * len(frame))] ^= rng.randint(1, 255)
                self._queue(bytes(damaged))
            case "split" | "delay":
                self._queue(frame[:start])
                self._queue(frame[start:], rng.random() * _LONGEST_DELAY * (fault == "delay"))
            case _:
                self._queue(frame)

    def _queue(self, data: bytes, delay: float = 0.0) -> None:
        if data:
            self._pieces.append((self._clock.now + delay, data))
