"""The arithmetic of every reading and LUT look-up. Nothing here allocates.

These are viper functions, within the two rules of `native`.
"""

from chromatrix_firmware.native import const, micropython, ptr16, ptr32

_LIMB = const(0x7FFF)
_WORD = const(0x3FFFFFFF)
_TOP = const(1024)  # XYZ_LIMIT in units of 2^30

BIAS = 1 << 30
"""Added to each coefficient in a plan, so that none is negative."""


@micropython.viper
def transform(plan: ptr32, signals: ptr32, out: ptr32) -> int:
    """Multiply `signals` − dark by a matrix, exactly, then round. Returns 1 if a row was clamped.

    plan: channels, rows, each channel's dark; then each row's coefficients + BIAS, and its shift.
    out: for each row, the rounded result and then the exact sum, both as high · 2^30 + low.

    Signals and dark are below 2^30, and so is the sum of the magnitudes in each row. Each product
    is formed from 15-bit limbs, with a carry after every term.
    """
    channels = plan[0]
    at = 2 + channels
    clamped = 0
    row = 0
    end = plan[1] << 2
    while row < end:
        low = 0
        middle = 0
        high = 0
        channel = 0
        while channel < channels:
            signal = signals[channel] - plan[2 + channel]
            signal_low = signal & _LIMB
            signal >>= 15
            weight = plan[at]
            weight_low = weight & _LIMB
            weight = (weight >> 15) - 0x8000
            low += signal_low * weight_low
            middle += signal * weight_low + signal_low * weight + (low >> 15)
            high += signal * weight + (middle >> 15)
            low &= _LIMB
            middle &= _LIMB
            channel += 1
            at += 1
        low |= middle << 15
        out[row + 2] = high
        out[row + 3] = low

        shift = plan[at]
        at += 1
        low += (1 << shift) >> 1
        high += low >> 30
        low = (high & ((1 << shift) - 1)) << (30 - shift) | (low & _WORD) >> shift
        high >>= shift
        if high >= _TOP:
            high = _TOP - 1
            low = _WORD
            clamped = 1
        elif high < 0 - _TOP:
            high = 0 - _TOP
            low = 0
            clamped = 1
        out[row] = high
        out[row + 1] = low
        row += 4
    return clamped


@micropython.viper
def locate(nodes: ptr32, size: int, rgb: ptr32, cell: ptr32) -> object:
    """Find the tetrahedron around `rgb` in a LUT with `size` nodes an axis.

    cell: its four corners as node numbers, then their weights, which sum to 2^20.
    """
    # First each axis's stride goes to cell[1:4] and its fraction to cell[5:8], largest first.
    origin = 0
    stride = size * size
    axis = 0
    while axis < 3:
        level = rgb[axis]
        node = 0
        while node < size - 2 and level >= nodes[node + 1]:
            node += 1
        origin += node * stride
        span = nodes[node + 1] - nodes[node]
        level -= nodes[node]
        fraction = 0
        bit = 0
        while bit < 21:  # long division: the processor has no instruction for it
            fraction <<= 1
            if level >= span:
                level -= span
                fraction |= 1
            level <<= 1
            bit += 1
        place = axis
        while place > 0 and cell[4 + place] < fraction:
            cell[5 + place] = cell[4 + place]
            cell[1 + place] = cell[place]
            place -= 1
        cell[5 + place] = fraction
        cell[1 + place] = stride
        stride = 1
        if axis == 0:
            stride = size
        axis += 1

    # Walking along the axes in that order visits the corners.
    cell[0] = origin
    cell[4] = 1 << 20
    axis = 0
    while axis < 3:
        cell[axis + 1] = cell[axis + 1] + cell[axis]
        cell[axis + 4] = cell[axis + 4] - cell[axis + 5]
        axis += 1
    return None


@micropython.viper
def blend(cell: ptr32, corners: ptr16, out: ptr32) -> object:
    """Weigh the four corners' 16-bit triples as `locate` said, and round."""
    channel = 0
    while channel < 3:
        high = 0
        low = 0
        corner = 0
        while corner < 4:
            weight = cell[4 + corner]
            value = corners[3 * corner + channel]
            high += (weight >> 10) * value
            low += (weight & 0x3FF) * value
            corner += 1
        out[channel] = (high + (low >> 10) + 512) >> 10
        channel += 1
    return None
