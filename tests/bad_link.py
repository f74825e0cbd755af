"""A long conversation over a link that damages frames, for the tests and the benchmark."""

import random
from collections import Counter
from unittest.mock import patch

import numpy as np

from chromatrix_emulator.cable import LinkFaults
from chromatrix_emulator.rig import Rig
from chromatrix_firmware import instrument


def converse(requests, share=0.05):
    """Counts of what happened. A request that is never answered raises."""
    rng, counts = random.Random(0), Counter()
    dispatch = instrument.dispatch

    def counted_dispatch(*arguments):
        counts["run"] += 1
        return dispatch(*arguments)

    with Rig(noise=0) as rig, rig.connect() as meter:
        white, gain = np.array(meter.measure().XYZ), 1.0
        meter.matrices.store("gain", np.eye(3))
        rig.faults.disturb_link(LinkFaults.mixed(share), LinkFaults.mixed(share))
        request = meter.link.request

        def counted_request(*arguments):
            counts["requests"] += 1
            return request(*arguments)

        with (
            patch.object(instrument, "dispatch", counted_dispatch),
            patch.object(meter.link, "request", counted_request),
        ):
            while counts["requests"] < requests:
                choice = rng.random()
                if choice < 0.03:
                    gain = rng.randint(32, 128) / 64
                    meter.matrices["gain"] = gain * np.eye(3)
                    counts["writes"] += 1
                elif choice < 0.04:
                    meter.matrices["brief"] = np.eye(3)
                    del meter.matrices["brief"]  # would fail if it ran twice
                    counts["writes"] += 2
                elif choice < 0.10:
                    counts["wrong"] += meter.matrices["gain"].matrix[0, 0] != gain
                else:
                    # A different exposure each time, so that a stale reply would show.
                    samples = rng.randint(1, 3)
                    reading = meter.measure(samples=samples)
                    is_right = np.abs(reading.XYZ - gain * white).max() < 1e-5
                    counts["wrong"] += not (is_right and reading.samples == samples)
        counts["damaged to the instrument"] = rig.board.to_instrument.damaged
        counts["damaged to the host"] = rig.board.to_host.damaged
    return counts
