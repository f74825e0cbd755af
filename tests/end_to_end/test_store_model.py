"""The store against a trivial model, through restarts and power cuts."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from chromatrix import Correction, Flags, InstrumentError, LinkError, Lut
from chromatrix_emulator.rig import Rig
from tests.samples import grid

names = st.sampled_from(["a", "ab", "../é\n"])
gains = st.sampled_from([0.5, 0.75, 1.0])
cuts = st.none() | st.tuples(st.integers(1, 12), st.booleans())


class Store(RuleBasedStateMachine):
    """Each record is known by one gain. A matrix also keeps the gain of the C it was made for."""

    def __init__(self):
        super().__init__()
        self.rig = Rig(noise=0, sensor="tristimulus")
        self.meter = self.rig.connect()
        self.factory = self.meter.calibrations["factory"]
        self.white = self.meter.measure().luminance
        self.model = {"C": {"factory": 1.0}, "R": {}, "LUT": {}, "use C": "factory", "use R": None}

    def teardown(self):
        self.rig.close()

    @property
    def c_gain(self):
        return self.model["C"][self.model["use C"]]

    def attempt(self, action, cut, changes):
        """`changes` is None for an action that must be refused."""
        if changes is None:
            with pytest.raises(InstrumentError):
                action()
            return
        if cut:
            self.rig.faults.cut_power(cut[0], torn=cut[1])
        try:
            action()
        except LinkError:
            self.meter.reconnect()
            if self.observed() == self.expected():
                return
        self.rig.faults.cut_power(10**9)
        self.model |= changes

    def without(self, kind, name):
        return {kind: {key: value for key, value in self.model[kind].items() if key != name}}

    @rule(name=names, gain=gains, select=st.booleans(), cut=cuts)
    def store_matrix(self, name, gain, select, cut):
        changes = {"R": self.model["R"] | {name: (gain, self.c_gain)}}
        changes |= {"use R": name} if select else {}
        correction = Correction(gain * np.eye(3))
        self.attempt(
            lambda: self.meter.matrices.store(name, correction, select=select), cut, changes
        )

    @rule(name=names | st.none(), cut=cuts)
    def select_matrix(self, name, cut):
        fits = name is None or self.model["R"].get(name, (0, 0))[1] == self.c_gain
        self.attempt(
            lambda: self.meter.matrices.select(name), cut, {"use R": name} if fits else None
        )

    @rule(name=names, cut=cuts)
    def delete_matrix(self, name, cut):
        changes = self.without("R", name) | ({"use R": None} if self.model["use R"] == name else {})
        stored = name in self.model["R"]
        self.attempt(
            lambda: self.meter.matrices.__delitem__(name), cut, changes if stored else None
        )

    @rule(name=st.sampled_from(["a", "ab"]), gain=st.sampled_from([0.5, 0.25]), cut=cuts)
    def store_calibration(self, name, gain, cut):
        calibration = replace(self.factory, matrix=gain * self.factory.matrix)
        changes = {"C": self.model["C"] | {name: gain}}
        self.attempt(lambda: self.meter.calibrations.update({name: calibration}), cut, changes)

    @rule(name=names | st.just("factory"), cut=cuts)
    def select_calibration(self, name, cut):
        changes = None
        if name in self.model["C"]:
            chosen = self.model["use R"]
            keeps = chosen and self.model["R"][chosen][1] == self.model["C"][name]
            changes = {"use C": name, "use R": chosen if keeps else None}
        self.attempt(lambda: self.meter.calibrations.select(name), cut, changes)

    @rule(name=names | st.just("factory"), cut=cuts)
    def delete_calibration(self, name, cut):
        free = name in self.model["C"] and name not in ("factory", self.model["use C"])
        changes = self.without("C", name) if free else None
        self.attempt(lambda: self.meter.calibrations.__delitem__(name), cut, changes)

    @rule(name=names, gain=gains, cut=cuts)
    def store_lut(self, name, gain, cut):
        nodes = np.linspace(0, 1, 5)
        changes = {"LUT": self.model["LUT"] | {name: gain}}
        self.attempt(
            lambda: self.meter.luts.update({name: Lut(gain * grid(nodes), nodes)}), cut, changes
        )

    @rule(name=names, cut=cuts)
    def delete_lut(self, name, cut):
        changes = self.without("LUT", name) if name in self.model["LUT"] else None
        self.attempt(lambda: self.meter.luts.__delitem__(name), cut, changes)

    @rule()
    def restart(self):
        self.rig.close()
        self.meter.reconnect()

    @invariant()
    def agrees_with_the_model(self):
        assert self.observed() == self.expected()

    def expected(self):
        model = self.model
        gain, made_for = model["R"].get(model["use R"], (1, self.c_gain))
        applies = made_for == self.c_gain
        return (
            model["C"],
            {
                name: (gain, made_for == self.c_gain)
                for name, (gain, made_for) in model["R"].items()
            },
            model["LUT"],
            (model["use C"], model["use R"] if applies else None),
            Flags(0) if applies else Flags.CORRECTION_SKIPPED,
            round(self.c_gain * (gain if applies else 1), 4),
        )

    def observed(self):
        meter, reading, unit = self.meter, self.meter.measure(), self.factory.matrix[1, 1]
        return (
            {name: round(C.matrix[1, 1] / unit, 4) for name, C in meter.calibrations.items()},
            {
                name: (R.matrix[1, 1], R.calibration_id == reading.calibration_id)
                for name, R in meter.matrices.items()
            },
            {name: round(meter.luts.apply(name, (1, 1, 1))[0], 4) for name in meter.luts},
            (reading.calibration, reading.matrix),
            reading.flags,
            round(reading.luminance / self.white, 4),
        )


TestStore = Store.TestCase
TestStore.settings = settings(max_examples=30, stateful_step_count=40)
