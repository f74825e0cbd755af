"""Four-colour optimization of an emulated unit on each real display, against the true spectra."""

import tempfile
from typing import NamedTuple

import numpy as np

from chromatrix.colorimetry import delta_uv
from chromatrix.corrections.fit import fit_correction
from chromatrix.corrections.optimization import optimize
from chromatrix.patches.bench import Bench
from chromatrix_emulator.rig import Rig
from tests.corpus import MISSING, corpus_root

SEVEN = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0), (1, 1, 1)]
SENSORS = ("opt4048", "as7343")


class Errors(NamedTuple):
    """Means over the primaries, secondaries and white."""

    duv: float
    dY: float


def errors(rig, XYZ):
    truth = []
    for rgb in SEVEN:
        rig.display.show(rgb)
        truth.append(rig.true_XYZ())
    XYZ, truth = np.array(XYZ), np.array(truth)
    return Errors(delta_uv(XYZ, truth).mean(), np.abs(XYZ[:, 1] / truth[:, 1] - 1).mean())


def true_errors(rig, meter):
    bench = Bench(meter, settle=0)
    return errors(rig, [bench.read(rgb).XYZ for rgb in SEVEN])


def optimized_errors(state, **options):
    """Before optimizing, and afterwards on a new rig that shares only the flash image."""
    with Rig(state=state, **options) as rig, rig.connect() as meter:
        before = true_errors(rig, meter)
        optimize(Bench(meter), "display", method="four-color")
    with Rig(state=state, **options) as rig, rig.connect() as meter:
        return before, true_errors(rig, meter)


def firmware_difference(**options):
    """The largest difference between the firmware's matrix and the host's, on the same readings."""
    with Rig(**options) as rig, rig.connect() as meter:
        result = optimize(Bench(meter), "display", on_instrument=True)
        host = fit_correction(result.reference, result.measured, "four-color")
        return np.abs(meter.matrices["display"].matrix - host.matrix).max()


def main():
    if not (root := corpus_root()):
        print(f"Skipped: {MISSING}.")
        return
    paths = sorted(root.glob("spectra/*.ccss"))
    for sensor in SENSORS:
        results = []
        for path in paths:
            with tempfile.TemporaryDirectory() as state:
                results.append(optimized_errors(state, display=path, sensor=sensor))
        print(f"{sensor}, four-color on {len(paths)} displays (simulated)")
        for stage, (duv, dY) in zip(
            ("before", "after"), np.transpose(results, (1, 2, 0)), strict=True
        ):
            print(
                f"  {stage:6}  Δu′v′ mean {duv.mean():.5f}, worst {duv.max():.5f}"
                f"   ΔY mean {dY.mean():.2%}, worst {dY.max():.2%}"
            )
        print("  goal    Δu′v′ worst 0.00050, ΔY worst 1.00%")
        difference = max(firmware_difference(display=path, sensor=sensor) for path in paths[::5])
        print(f"  firmware's matrix against the host's: {difference:.1e} (goal 1e-4)")


if __name__ == "__main__":
    main()
