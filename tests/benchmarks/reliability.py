"""Power cuts at every flash operation, and a long conversation over a bad link."""

import tempfile
from collections import Counter
from pathlib import Path

from chromatrix.cli.output import say_table
from tests.bad_link import converse
from tests.power_cuts import SCENARIOS, sweep, sweep_pairs

OUTCOMES = ("old", "new", "mixed")


def main():
    with tempfile.TemporaryDirectory() as folder:
        counts = {name: sweep(name, Path(folder)) for name in SCENARIOS}
        counts["all of these"] = sum(counts.values(), Counter())
        for name in ("replace a matrix", "store and select a matrix"):
            counts[f"{name}, pairs of cuts"] = sweep_pairs(name, Path(folder))
    print("Simulated power cuts, whole and torn, by the state that they left. Goal: none mixed.")
    say_table(
        ("Change", "Cuts", *OUTCOMES),
        ((name, str(n.total()), *(str(n[it]) for it in OUTCOMES)) for name, n in counts.items()),
    )

    n = converse(100_000)
    print("\nA simulated link that damages 5 % of frames each way. Goal: none wrong or run twice.")
    for name in ("requests", "writes", "damaged to the instrument", "damaged to the host", "wrong"):
        print(f"{name:28}{n[name]:8,}")
    print(f"{'run twice':28}{n['run'] - n['requests']:8,}")


if __name__ == "__main__":
    main()
