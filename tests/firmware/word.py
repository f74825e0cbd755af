"""Holds a viper kernel to what a Pico can do, which 64-bit runtimes would hide."""

import sys
from array import array
from contextlib import contextmanager

from chromatrix_firmware import kernels


@contextmanager
def within_32_bits():
    """Fails if a kernel's variable ever leaves the signed 32-bit range.

    Wrapping inside one expression is harmless, since + − × and << are exact modulo 2³².
    """
    seen = []

    def watch(frame, event, argument):
        for name, value in frame.f_locals.items():
            if isinstance(value, int):
                assert -(2**31) <= value < 2**31, f"{name} = {value} at line {frame.f_lineno}"
        return watch

    def enter(frame, event, argument):
        if frame.f_code.co_filename != kernels.__file__:
            return None
        seen.append(frame.f_code.co_name)
        for name in ("plan", "signals", "nodes", "rgb"):
            buffer = frame.f_locals.get(name)
            assert not isinstance(buffer, array) or min(buffer) >= 0, f"{name} holds a negative"
        return watch

    previous = sys.gettrace()
    sys.settrace(enter)
    try:
        yield
    finally:
        sys.settrace(previous)
    assert seen, "no kernel ran"
