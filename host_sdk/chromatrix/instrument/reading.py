"""What the instrument measures, in ordinary units. Plain floats, so that numpy need not load."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from chromatrix.errors import InputError, LinkError
from chromatrix.patches.equipment import Triple
from chromatrix_protocol.constants import GAIN_BITS, SIGNAL_BITS, XYZ_BITS
from chromatrix_protocol.fields import ProtocolError
from chromatrix_protocol.flags import Flags as Flags
from chromatrix_protocol.message import AnyReply
from chromatrix_protocol.messages import measurement as wire

_MOST_SAMPLES = 255


@dataclass(frozen=True)
class Reading:
    """A measurement, and all that went into it."""

    XYZ: Triple
    """In cd/m²."""
    flags: Flags
    """Reasons to doubt it; false if there are none."""
    raw: tuple[float, ...]
    """Each channel's counts, scaled to the sensor's reference exposure."""
    signals: tuple[float, ...]
    """`raw` less the dark offset."""
    matrix: str | None
    """The name of the R applied."""
    matrix_id: int | None
    """A checksum of that R's record."""
    calibration: str | None
    """The name of the C applied; None for the sensor's nominal one."""
    calibration_id: int
    """A checksum of that C."""
    observer: str
    exposure: float
    """In seconds, for each channel and sample."""
    gain: float
    samples: int

    @property
    def luminance(self) -> float:
        """Y in cd/m²."""
        return self.XYZ[1]

    @property
    def xy(self) -> tuple[float, float]:
        """CIE chromaticity; NaN where there is no light."""
        X, Y, Z = self.XYZ
        return _shares(X, Y, X + Y + Z)

    @property
    def uv(self) -> tuple[float, float]:
        """CIE 1976 u′v′; NaN where there is no light."""
        X, Y, Z = self.XYZ
        return _shares(4 * X, 9 * Y, X + 15 * Y + 3 * Z)

    @classmethod
    def _from_message(cls, message: wire.Reading, **more: Any) -> Self:
        applied = _selection(message.applied)
        raw = tuple(math.ldexp(count, -SIGNAL_BITS) for count in message.raw)
        dark = applied.dark or (0,) * len(raw)
        if len(dark) != len(raw):
            raise LinkError("The instrument's dark offset does not match its channels.")
        return cls(
            XYZ=tristimulus(message.XYZ),
            flags=message.flags,
            raw=raw,
            signals=tuple(r - math.ldexp(d, -SIGNAL_BITS) for r, d in zip(raw, dark, strict=True)),
            matrix=applied.matrix or None,
            matrix_id=applied.matrix_id if applied.matrix else None,
            calibration=applied.calibration or None,
            calibration_id=applied.calibration_id,
            observer=applied.observer,
            exposure=message.exposure_us / 1e6,
            gain=math.ldexp(message.gain, -GAIN_BITS),
            samples=message.samples,
            **more,
        )


@dataclass(frozen=True)
class StreamedReading(Reading):
    """One reading of a stream."""

    number: int
    """Counts from 0. A gap means that the link lost a reading."""
    time: float
    """Seconds from the stream's start to this reading's end, by the instrument's clock."""


@dataclass(frozen=True)
class Flicker:
    """How the light varies in time."""

    frequency: float | None
    """In Hz; None for steady light."""
    percent: float
    """100 (max − min) / (max + min)."""
    highest_frequency: float
    """Half the sensor's sample rate. Faster flicker is weakened, and seen at a lower frequency."""


def exposure_fields(
    samples: int | None, exposure: float | None, refresh_rate: float | None
) -> tuple[int, int, int]:
    """The first three fields of a request that takes a reading."""
    if samples is not None and samples not in range(1, _MOST_SAMPLES + 1):
        raise InputError(f"The number of samples must be 1 to {_MOST_SAMPLES}, not {samples}.")
    if exposure is not None and not 1e-4 <= exposure <= 10:
        raise InputError(f"The exposure must be 0.0001 to 10 seconds, not {exposure}.")
    if refresh_rate is not None and not 1 <= refresh_rate <= 10_000:
        raise InputError(f"The refresh rate must be 1 to 10,000 Hz, not {refresh_rate}.")
    period_us = round(1e6 / refresh_rate) if refresh_rate else 0
    return round(1e6 * (exposure or 0)), period_us, int(samples or 0)


def flag_warnings(flags: Flags) -> list[str]:
    """What each flag means, as a sentence."""
    return [f"{flag.__doc__}." for flag in flags]


def tristimulus(steps: tuple[int, ...]) -> Triple:
    X, Y, Z = (math.ldexp(value, -XYZ_BITS) for value in steps)
    return X, Y, Z


def nested_reading(message: bytes) -> wire.Reading:
    return _nested(wire.Reading, message)


@lru_cache(maxsize=16)
def _selection(message: bytes) -> wire.Selection:
    return _nested(wire.Selection, message)


def _nested(layout: type[AnyReply], message: bytes) -> AnyReply:
    """A message that another carries, code and all."""
    try:
        return layout.from_bytes(message[1:])
    except ProtocolError as error:
        raise LinkError(f"The instrument's reply makes no sense. {error}.") from error


def _shares(first: float, second: float, whole: float) -> tuple[float, float]:
    return (first / whole, second / whole) if whole > 0 else (math.nan, math.nan)
