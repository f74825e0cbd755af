"""What the simulated sensors contribute to the error of a reading.

Over every display in the corpus, with a different seeded unit on each: the error under the
factory calibration, and what is left after the best 3×3 for that display, which is the noise.
"""

import numpy as np

from chromatrix.colorimetry import delta_e00, delta_uv
from chromatrix.observers.catalog import get_observer
from chromatrix_emulator.factory import factory_calibration
from tests.corpus import MISSING, corpus_root
from tests.sensor_bench import Bench

PATCHES = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0), (1, 1, 1)]


def errors(sensor, display, seed):
    bench = Bench(sensor, display=display, seed=seed, noise=True, nominal=False)
    C = factory_calibration(bench.chip).matrix
    read, ideal, truth = [], [], []
    for patch in PATCHES:
        read.append(C @ bench.acquire(patch)[0])
        ideal.append(C @ bench.true_signals())
        truth.append(get_observer().XYZ(bench.radiance())[0])
    corrected = read @ np.linalg.lstsq(ideal, truth)[0]
    return [
        difference.mean()
        for XYZ in (read, corrected)
        for difference in (delta_e00(XYZ, truth, truth[-1]), delta_uv(XYZ, truth))
    ]


def main():
    if (root := corpus_root()) is None:
        print(f"Skipped: {MISSING}")
        return
    displays = sorted(root.glob("spectra/*.ccss"))
    print(f"Simulated; mean over {len(displays)} displays, on primaries, secondaries and white")
    for sensor in "opt4048", "as7343":
        table = np.array([errors(sensor, path, seed) for seed, path in enumerate(displays)])
        factory_de, factory_uv, noise_de, noise_uv = table.mean(axis=0)
        print(
            f"{sensor}: factory calibration {factory_de:.2f} ΔE00 (worst {table[:, 0].max():.2f}), "
            f"{factory_uv:.4f} Δu′v′; noise alone {noise_de:.3f} ΔE00 (goal: well under 0.15), "
            f"{noise_uv:.5f} Δu′v′ (goal: well under 0.0005)"
        )


if __name__ == "__main__":
    main()
