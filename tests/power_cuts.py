"""Sweeps of power cuts over each kind of change, for the tests and the benchmark."""

from collections import Counter
from dataclasses import replace
from itertools import count

from chromatrix import LinkError, back_up, restore
from chromatrix_emulator.rig import Rig
from tests.samples import CORRECTION, OTHER, everything, random_lut, scaled_calibration


def _rewrite_factory(meter, _):
    meter.unlock_factory()
    meter.calibrations["factory"] = scaled_calibration(meter, 1.01)


def _store_curves(meter, _):
    meter.curves["unit"] = replace(meter.curves["factory"], name="estimated")


SCENARIOS = {
    "add a matrix": lambda meter, _: meter.matrices.update(new=OTHER),
    "replace a matrix": lambda meter, _: meter.matrices.update(chosen=OTHER),
    "store and select a matrix": lambda meter, _: meter.matrices.store("new", OTHER),
    "select a matrix": lambda meter, _: meter.matrices.select("spare"),
    "delete a matrix": lambda meter, _: meter.matrices.__delitem__("spare"),
    "delete the selected matrix": lambda meter, _: meter.matrices.__delitem__("chosen"),
    "add a calibration": lambda meter, _: meter.calibrations.update(b=scaled_calibration(meter, 2)),
    "select a calibration": lambda meter, _: meter.calibrations.select("spare"),
    "delete a calibration": lambda meter, _: meter.calibrations.__delitem__("spare"),
    "replace the factory calibration": _rewrite_factory,
    "store curves": _store_curves,
    "store the dark offset": lambda meter, _: meter.measure_dark(),
    "replace a LUT": lambda meter, _: meter.luts.update(lut=random_lut(17, seed=1)),
    "delete a LUT": lambda meter, _: meter.luts.__delitem__("lut"),
    "restore a backup": lambda meter, backup: restore(meter, backup),
}


class _Trial:
    """A used instrument, and what it holds before and after a change that is not cut."""

    def __init__(self, name, folder, **options):
        self.rig = Rig(noise=0, dark=20, **options)
        self.rig.display.show((0, 0, 0))
        self.meter = meter = self.rig.connect()
        backup = folder / "backup.json"
        self._change = lambda: SCENARIOS[name](meter, backup)

        meter.luts["lut"] = random_lut(9, seed=2)
        meter.matrices.store("from the backup", OTHER)
        meter.matrices["spare"] = OTHER
        back_up(meter, backup)
        del meter.matrices["from the backup"]
        meter.luts["lut"] = random_lut(9)
        meter.calibrations["spare"] = scaled_calibration(meter, 1.5)
        for number in range(24):  # enough for the folder to span several blocks
            meter.matrices[f"filler {number}"] = CORRECTION
        meter.matrices["spare"] = CORRECTION
        meter.matrices.store("chosen", CORRECTION)

        self.image = self.rig.flash_image
        self._old = self._state()
        self._change()
        self._new = self._state()
        assert self._new != self._old

    def is_cut(self, image, operation, torn, *, recovering=False):
        """Start from `image` and make the change. False if it took fewer operations than that."""
        self.rig.close()
        self.rig.board.hardware.flash.overwrite(0, image)
        self.rig.faults.cut_power(operation, torn=torn)
        try:
            self.meter.reconnect()
            if not recovering or self.outcome() == "old":
                self._change()
        except LinkError:
            return True
        self.rig.faults.cut_power(10**9)
        return False

    def recover(self):
        """The outcome after a restart. The change must then go through, if it had not."""
        self.meter.reconnect()
        outcome = self.outcome()
        if outcome == "old":
            self._change()
        return outcome if self.outcome() == "new" else "mixed"

    def outcome(self):
        state = self._state()
        return "old" if state == self._old else "new" if state == self._new else "mixed"

    def cuts(self, image, **how):
        """Makes each possible cut in turn, and yields after it."""
        for torn in (False, True):
            for operation in count(1):
                if not self.is_cut(image, operation, torn, **how):
                    break
                yield

    def _state(self):
        return everything(self.meter), self.meter.measure(exposure=0.01)


def sweep(name, folder, **options):
    """How many cuts left the old state, the new one, and a mixture."""
    trial = _Trial(name, folder, **options)
    with trial.rig:
        return Counter(trial.recover() for _ in trial.cuts(trial.image))


def sweep_pairs(name, folder):
    """The same for a first cut in the change, and a second in the restart and the retry."""
    trial = _Trial(name, folder)
    images = [trial.rig.flash_image for _ in trial.cuts(trial.image)]
    return Counter(trial.recover() for image in images for _ in trial.cuts(image, recovering=True))
