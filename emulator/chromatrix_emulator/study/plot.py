"""The picture of a study."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from chromatrix.arrays import Floats
from chromatrix.files import PathLike
from chromatrix.plotting import ACCENT, BLUE, INK, MUTED, STYLE, save_figure

if TYPE_CHECKING:
    from chromatrix_emulator.study.study import Study

_MOST_POINTS = 500
_FLOOR = 0.001
"""In ΔE00. With no noise an error can be nothing, which has no place on a log scale."""


def plot_study(path: PathLike, study: "Study") -> None:
    """A panel for each sensor, and in it a row of trials for each method."""
    sensors, methods, units, displays = study.errors.shape
    with rc_context(STYLE):
        height = 1.2 + sensors * (0.45 + 0.33 * methods)
        figure = Figure(figsize=(8, height), dpi=130, layout="constrained")
        panels = figure.subplots(sensors, sharex=True, squeeze=False)[:, 0]
        for panel, sensor, errors in zip(panels, study.sensors, study.errors, strict=True):
            panel.set_title(Path(sensor).name, fontweight="bold")
            _draw_rows(panel, study.methods, errors.reshape(methods, -1))
        panels[-1].set_xlabel(
            "Mean ΔE00 on the primaries, secondaries and white\n"
            "A dot is one unit on one display; the tick is their mean, and the bar spans 5 to 95 %"
        )
        figure.suptitle(
            f"Simulated error by sensor and method (units: {units}, displays: {displays})"
        )
        save_figure(path, figure)


def _draw_rows(panel: Axes, methods: tuple[str, ...], errors: Floats) -> None:
    rng, beside = np.random.default_rng(0), panel.get_yaxis_transform()
    for row, trials in enumerate(errors):
        known = trials[~np.isnan(trials)].clip(_FLOOR)
        mean = f"{known.mean():.2f}" if len(known) else "failed"
        panel.text(1.01, row, mean, transform=beside, va="center", color=ACCENT)
        if len(known):
            dots = rng.permutation(known)[:_MOST_POINTS]
            heights = row + rng.uniform(-0.25, 0.25, len(dots))
            panel.scatter(dots, heights, s=9, color=BLUE, alpha=0.45, linewidths=0)
            panel.plot(np.percentile(known, [5, 95]), [row, row], color=INK, linewidth=1)
            panel.vlines(known.mean(), row - 0.35, row + 0.35, color=ACCENT, linewidth=2)
    panel.axvline(1, color=MUTED, linestyle=":", linewidth=1)
    panel.set_xscale("log")
    panel.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    panel.set_yticks(range(len(methods)), methods)
    panel.set_ylim(len(methods) - 0.5, -0.5)
    panel.grid(axis="y", visible=False)
