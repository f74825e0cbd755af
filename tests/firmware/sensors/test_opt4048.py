from array import array

import pytest
from hypothesis import given, strategies as st

from chromatrix_emulator.sensors.opt4048 import result_words
from chromatrix_firmware.sensors.opt4048 import decode
from tests.sensor_bench import Bench

# Exponent, mantissa and counter, and the two registers worked out from the datasheet's formula.
VECTORS = {
    (0, 0, 1): "0000 0011",
    (3, 0x12345, 10): "3123 45A7",
    (6, 0xFFFFF, 15): "6FFF FFFA",
    (2, 0x80808, 8): "2808 088B",
}
BURST = bytes.fromhex("".join(VECTORS.values()))
LONGEST = 11


def decoded(burst, before=bytes(16), time_code=LONGEST):
    signals = array("i", [0] * 4)
    return decode(bytearray(burst), bytearray(before), signals, time_code), list(signals)


@pytest.mark.parametrize(("fields", "words"), VECTORS.items())
def test_the_simulation_writes_the_known_crcs(fields, words):
    assert "{:04X} {:04X}".format(*result_words(*fields)) == words


def test_the_driver_reads_the_known_results():
    outcome, signals = decoded(BURST)
    assert outcome > 0
    assert signals == [0, 16 * 0x12345 << 3, 2**30 - 1, 16 * 0x80808 << 2]


def test_every_single_flipped_bit_is_caught():
    for bit in range(128):
        assert decoded((int.from_bytes(BURST) ^ 1 << bit).to_bytes(16))[0] == -1


def test_only_channels_whose_counter_moved_are_fresh():
    assert decoded(BURST, before=BURST[:8] + bytes(8))[0] & 15 == 0b1100
    assert decoded(bytes(16))[0] & 15 == 0  # the power-up result has a valid CRC


@given(st.integers(0, 15), st.integers(0, 2**20 - 1), st.integers(0, 11))
def test_any_result_is_the_middle_of_its_step_or_clips_within_31_bits(exponent, mantissa, code):
    step = 2 ** (11 - code)
    mantissa -= mantissa % step
    high, low = result_words(exponent, mantissa, 1)
    _, signals = decoded((high.to_bytes(2) + low.to_bytes(2)) * 4, time_code=code)
    if (mantissa + step) * 2**exponent >= 2**26:
        assert signals[0] == 2**30 - 1
    else:
        assert signals[0] == 16 * (mantissa and mantissa + (step - 1) / 2) * 2**exponent


def test_conversions_repeated_after_an_overflow_are_waited_for():
    bench = Bench(white=5000, lag=0.01)
    bench.display.show((0, 0, 0))
    bench.clock.advance(1)
    start = bench.clock.now
    signals, flags = bench.acquire((1, 1, 1))  # the chip takes its ranges from black
    assert bench.clock.now - start > 0.45
    assert flags == 0
    assert signals == pytest.approx(bench.true_signals(), rel=0.0001)
