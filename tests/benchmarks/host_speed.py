"""How fast the emulator reads, and how soon `chromatrix measure` is done."""

import compileall
import statistics
import subprocess
import sys
import time
from pathlib import Path

import chromatrix
import chromatrix_protocol
from chromatrix_emulator import Rig, serve

READINGS = 3000
RUNS = 31


def emulator(sensor):
    """Seconds of the instrument's time for each second of ours."""
    with Rig(sensor=sensor) as rig, rig.connect() as meter:
        meter.matrices.store("a", [[1.02, -0.01, 0], [0.01, 0.99, 0], [0, -0.02, 1.05]])
        virtual, real = rig.clock.now, time.perf_counter()
        for number in range(READINGS):
            rig.display.show((1, number / READINGS, 0.5))
            meter.measure(exposure=0.1, samples=1)
        return (rig.clock.now - virtual) / READINGS, (time.perf_counter() - real) / READINGS


def start_up():
    """Medians of interleaved runs. The port is a pty, on which the exposure takes no time."""
    for package in (chromatrix, chromatrix_protocol):  # as pip leaves them, and left numpy
        compileall.compile_dir(package.__path__[0], quiet=1)
    with Rig() as rig, serve(rig) as server:
        program = Path(sys.executable).with_name("chromatrix")
        commands = (
            [program, "measure", "--port", server.port],
            [sys.executable, "-c", "import numpy"],
        )
        rounds = [[seconds(command) for command in commands] for _ in range(RUNS)]
    return map(statistics.median, zip(*rounds, strict=True))


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main():
    for sensor in ("opt4048", "as7343"):
        virtual, real = emulator(sensor)
        print(
            f"{sensor}: a reading of {1e3 * virtual:.0f} ms is emulated in {1e3 * real:.2f} ms, "
            f"{virtual / real:.0f} times faster (goal: 200)"
        )
    measure, numpy = start_up()
    print(
        f"`chromatrix measure` {1e3 * measure:.0f} ms, `import numpy` {1e3 * numpy:.0f} ms: "
        f"{measure / numpy:.2f} times as long (goal: at most 2)"
    )


if __name__ == "__main__":
    main()
