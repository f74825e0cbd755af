"""MicroPython, typed into the emulated chip's REPL. Prints µs and bytes allocated for each job."""

import gc
import time
from array import array

from chromatrix_firmware import kernels
from chromatrix_firmware.pipeline import Pipeline

R = ((1.02, -0.03, 0.01), (0.02, 0.97, -0.01), (-0.01, 0.02, 1.05))


def in_float(signals, dark, C):
    channels = range(len(signals))
    light = [signals[i] - dark[i] for i in channels]
    sums = []
    for row in C:
        total = 0.0
        for i in channels:
            total += row[i] * light[i]
        sums.append(total)
    X, Y, Z = sums
    return [a * X + b * Y + c * Z for a, b, c in R]


def cost(job):
    before, start = gc.mem_alloc(), time.ticks_us()
    for _ in range(10):
        job()
    us = time.ticks_diff(time.ticks_us(), start)
    allocated = gc.mem_alloc() - before  # before the divisions, whose floats count too
    return us / 10, allocated / 10


def products(channels):
    C = [[(7 * i + 3 * row - 9) * 1.3e-6 for i in range(channels)] for row in range(3)]
    signals, dark = array("i", range(10**6, 10**6 + 999 * channels, 999)), [16] * channels
    pipeline = Pipeline(
        dark, [int(c * 2**52) for row in C for c in row], [int(r * 2**32) for row in R for r in row]
    )
    XYZ = [0, 0, 0]
    costs = cost(lambda: pipeline.apply(signals, XYZ)), cost(lambda: in_float(signals, dark, C))
    for fixed, floating in zip(XYZ, in_float(signals, dark, C)):  # noqa: B905
        assert abs(fixed / 2**20 - floating) < 1e-3, (fixed, floating)
    return costs


def interpolation():
    nodes, rgb = array("i", range(0, 33 << 19, 1 << 19)), array("i", (4**11, 3**15, 5**10))
    cell, corners, out = array("i", [0] * 8), array("H", range(12)), array("i", [0] * 3)

    def job():
        kernels.locate(nodes, 33, rgb, cell)
        kernels.blend(cell, corners, out)

    return cost(job)


gc.collect()
print({4: products(4), 12: products(12), "lut": interpolation()})
