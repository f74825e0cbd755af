"""Telling displays apart by how their primaries look to the sensor."""

from chromatrix_firmware.linear import rounded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

_WHOLE = 0xFFFF

# Two displays within this share of a primary's signal, on average over the channels, can use one
# matrix to about 0.001 Δu′v′. Many channels see differences that matter little, hence the mean.
# In doubt it is better to know no display than to apply another's matrix.
_TOLERANCE = _WHOLE // 1000
_MOST_CHANNELS_TOLERATED = 16


def fingerprint(primaries: "Sequence[Sequence[int]]") -> "list[int]":
    """Each channel's share of each primary's signal. Brightness and white balance drop out."""
    shares: list[int] = []
    for signals in primaries:
        total = max(1, sum(signals))
        shares.extend(rounded(signal * _WHOLE, total) for signal in signals)
    return shares


def recognize(seen: "Sequence[int]", known: "Iterable[tuple[str, Sequence[int]]]") -> str:
    """The name of the nearest fingerprint, or "" if none is near enough."""
    channels = len(seen) // 3
    best, least = "", _TOLERANCE * min(channels, _MOST_CHANNELS_TOLERATED)
    for name, stored in known:
        if len(stored) != len(seen):
            continue
        distance = max(
            sum(abs(seen[i] - stored[i]) for i in range(start, start + channels))
            for start in (0, channels, 2 * channels)
        )
        if distance < least:
            best, least = name, distance
    return best
