"""The frequency and depth of flicker, from a trace of evenly spaced brightnesses.

Frequencies are found up to half the sample rate; a higher one is reported as its alias. Each
sample is a mean over its interval, so depth reads low as that limit nears: by a tenth at half
of it, for a sine.
"""

from array import array

from chromatrix_firmware.native import const, micropython, ptr8, ptr32

SAMPLES = const(512)

_TURN = const(1 << 24)  # phase, and frequency as phase a sample
_SEARCHED = const(256)  # samples that the search over all frequencies looks at
_FEWEST_CYCLES = const(3)  # among those; anything slower is drift
_SIGNIFICANT = const(16)  # noise puts this many times its mean power in one frequency in e^16
_PHASES = const(16)


def _sine(phase: int) -> int:
    """Bhaskara's approximation, good to 0.2 %, for 256 phases a turn and about a middle of 128."""
    arch = phase % 128 * (128 - phase % 128)
    height = (127 * 32 * arch // (5 * 128 * 128 - 4 * arch) + 1) // 2
    return 128 + height if phase < 128 else 128 - height


_SINES = bytearray(_sine(phase) for phase in range(256))


@micropython.viper
def _project(ripple: ptr32, count: int, frequency: int, parts: ptr32) -> int:
    """Put the sine and cosine parts of `ripple`, whose middle is 1024, in `parts`."""
    sines = ptr8(_SINES)
    phase = 0x8000
    sine = 0
    cosine = 0
    for place in range(count):
        value = ripple[place] - 1024
        sine += value * (sines[phase >> 16] - 128)
        cosine += value * (sines[(phase >> 16) + 64 & 255] - 128)
        phase = phase + frequency & 0xFFFFFF
    parts[0] = sine >> 7
    parts[1] = cosine >> 7
    return 0


def analyze(trace: "array[int]", interval_us: int) -> "tuple[int, int]":
    """Frequency in mHz, and 100·(max − min)/(max + min) in hundredths; (0, 0) for steady light."""
    count, span = len(trace), max(trace) - min(trace)
    if not span:
        return 0, 0
    total = sum(trace)
    ripple = array(
        "i", ((value * count - total) * 1023 // (span * count) + 1024 for value in trace)
    )
    frequency = _fundamental(ripple)
    if not frequency:
        return 0, 0
    return frequency * 1_000_000_000 // (_TURN * interval_us), _depth(trace, frequency)


def _fundamental(ripple: "array[int]") -> int:
    parts = array("i", (0, 0))

    def power(frequency: int, count: int = len(ripple)) -> int:
        _project(ripple, count, frequency, parts)
        return parts[0] * parts[0] + parts[1] * parts[1]

    searched = min(len(ripple), _SEARCHED)
    stride = _TURN // (2 * searched)
    peak = max(range(stride, _TURN // 2, stride), key=lambda trial: power(trial, searched))
    while stride > 16:
        stride //= 2
        peak = max(peak, peak - stride, min(peak + stride, _TURN // 2), key=power)
    strength = power(peak)
    energy = sum((value - 1024) * (value - 1024) for value in ripple)
    if peak * searched < _FEWEST_CYCLES * _TURN or strength < _SIGNIFICANT * energy:
        return 0
    # Short pulses have harmonics about as strong as their fundamental.
    for harmonic in range(8, 1, -1):
        lower = peak // harmonic
        if lower * searched >= _FEWEST_CYCLES * _TURN and 2 * power(lower) > strength:
            return lower
    return peak


def _depth(trace: "array[int]", frequency: int) -> int:
    """From the mean waveform of one cycle, whose extremes hold little noise."""
    totals, counts, phase = [0] * _PHASES, [0] * _PHASES, 0
    for value in trace:
        part = phase // (_TURN // _PHASES)
        totals[part] += value
        counts[part] += 1
        phase = (phase + frequency) % _TURN
    means = [(total << 12) // count for total, count in zip(totals, counts) if count]
    high, low = max(means), min(means)
    return 10_000 * (high - low) // (high + low)
