"""Pictures of matches."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import patches, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from chromatrix.arrays import Floats
from chromatrix.colorimetry import uv
from chromatrix.errors import FileFormatError
from chromatrix.files import PathLike, write_atomically
from chromatrix.metamerism.experiment import Experiment
from chromatrix.metamerism.mismatch import Mismatch
from chromatrix.metamerism.spread import JND, Spread
from chromatrix.observers.physiology import Population

_FORMATS = ("png", "svg", "pdf")

_INK, _MUTED, _ACCENT, _BLUE = "#1f2933", "#7b8794", "#d1495b", "#2a6f97"
_MOST_POINTS = 3000
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "text.parse_math": False,  # a display's name stays text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": _MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#e9ecef",
    "legend.frameon": False,
}


def plot_population(
    path: PathLike, mismatch: Mismatch, population: Population, spread: Spread
) -> None:
    """Where each individual's match to white lies, and how many the correction satisfies."""
    with rc_context(_STYLE):
        figure, (cloud, shares) = _figure(mismatch, panels=2)
        cloud.set_title(
            f"Matches to white by {len(spread):,} simulated observers, {population.field_size:g}°"
        )
        du, dv = spread.shifts[:_MOST_POINTS].T
        dots = cloud.scatter(
            du,
            dv,
            c=population.ages[:_MOST_POINTS],
            s=9,
            alpha=0.7,
            linewidths=0,
        )
        figure.colorbar(dots, ax=cloud, label="Age", shrink=0.6, aspect=30, pad=0.01)
        cloud.plot(0, 0, "+", color=_INK, markersize=13, mew=1.6, label="Reference white")
        circle = JND * np.exp(1j * np.linspace(0, 2 * np.pi, 100))
        cloud.plot(circle.real, circle.imag, ":", color=_INK, lw=1, label="1 JND")
        aim = mismatch.white_shift_uv
        cloud.plot(*aim, "o", color=_ACCENT, mec="white", markersize=9, label=mismatch.observer)
        _draw_ellipse(cloud, spread, np.zeros(2), label=f"95 %; MCDM {spread.mcdm:.4f}")
        _chromaticity_axes(cloud, "Δu′ (CIE 1931)", "Δv′")
        _draw_shares(shares, spread, mismatch)
        _save(path, figure)


def plot_experiment(path: PathLike, experiment: Experiment) -> None:
    """Each colour's matches, and the observers' ranking if there is one."""
    with rc_context(_STYLE):
        figure, (chart, *others) = _figure(experiment.mismatch, 2 if experiment.ranking else 1)
        chart.set_title("People's matches")
        centres = uv([color.reference.mean(axis=0) for color in experiment.colors])
        for index, (color, centre) in enumerate(zip(experiment.colors, centres, strict=True)):
            first, spread = index == 0, color.spread
            points = (centre + spread.shifts[:_MOST_POINTS]).T
            chart.plot(*points, ".", color=_BLUE, ms=5, alpha=0.5, mew=0, label="A person" * first)
            chart.plot(*np.transpose([centre, centre + spread.mean]), color=_INK, lw=0.8)
            _draw_ellipse(chart, spread, centre, label="95 %" * first)
            if len(centres) <= 20:
                above = (centre + spread.mean)[0], max(points[1].max(), centre[1])
                name = _clipped(color.name, 24)
                chart.annotate(name, above, (0, 9), textcoords="offset points", ha="center", size=9)
        chart.plot(*centres.T, "+", color=_INK, markersize=9, label="Reference")
        fitted = uv(
            [experiment.mismatch.matrix @ c.reference.mean(axis=0) for c in experiment.colors]
        )
        chart.plot(*fitted.T, "o", color=_ACCENT, mec="white", markersize=6, label="Corrected")
        _chromaticity_axes(chart, "u′ (CIE 1931)", "v′")
        for bars in others:
            _draw_ranking(bars, experiment)
        _save(path, figure)


def _figure(mismatch: Mismatch, panels: int) -> tuple[Figure, Sequence[Axes]]:
    widths = (7, 5)[:panels]
    figure = Figure(figsize=(sum(widths), 6), dpi=130, layout="constrained")
    x, y = mismatch.white_xy
    title = f"Aim for x {x:.4f}, y {y:.4f}"
    if mismatch.display and mismatch.reference:
        title += f" on {_clipped(mismatch.display, 38)} to match {_clipped(mismatch.reference, 38)}"
    figure.suptitle(title, x=0.01, ha="left", weight="bold", color=_INK, fontsize=12)
    return figure, list(figure.subplots(1, panels, width_ratios=widths, squeeze=False)[0])


def _draw_ellipse(axes: Axes, spread: Spread, origin: Floats, label: str) -> None:
    if ellipse := spread.ellipse:
        (u, v), (major, minor) = origin + spread.mean, ellipse.semi_axes
        outline = patches.Ellipse((u, v), 2 * major, 2 * minor, angle=ellipse.angle)
        outline.set(fill=False, color=_INK, linewidth=1.1, zorder=1.5)
        axes.add_patch(outline)
        axes.plot([], color=_INK, linewidth=1.1, label=label)


def _chromaticity_axes(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.locator_params(nbins=7)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=4, columnspacing=1.2)


def _draw_shares(axes: Axes, spread: Spread, mismatch: Mismatch) -> None:
    axes.set_title("Observers whose match is within a distance")
    shares = np.linspace(0, 0.995, 200)
    for label, shift, color in (
        ("Equal CIE 1931 whites", np.zeros(2), _MUTED),
        ("With the correction", mismatch.white_shift_uv, _ACCENT),
    ):
        matched = spread.share_matched(shift)
        distances = np.quantile(spread.distances(shift), shares) / JND
        axes.plot(
            distances, shares, color=color, lw=2, label=f"{label}: {matched:.0%} within 1 JND"
        )
        axes.plot(1, matched, "o", color=color, mec="white", markersize=8)
    axes.axvline(1, color=_MUTED, ls=":", lw=1)
    axes.set(xlabel=f"Distance in JND ({JND} Δu′v′)", xlim=(0, None), ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11))


def _draw_ranking(axes: Axes, experiment: Experiment) -> None:
    axes.set_title("Observers, best first")
    names = [score.observer for score in experiment.ranking]
    distances = [score.distance for score in experiment.ranking]
    bars = axes.barh(names, distances, height=0.6, color=[_ACCENT] + [_MUTED] * (len(names) - 1))
    axes.bar_label(bars, fmt="%.4f", padding=3, fontsize=8)
    axes.set_xlabel("Scaled Δu′v′ from people's mean match")
    axes.locator_params(axis="x", nbins=5)
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)
    axes.invert_yaxis()


def _clipped(name: str, length: int) -> str:
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= length else f"{name[: length - 1]}…"


def _save(path: PathLike, figure: Figure) -> None:
    if (suffix := Path(path).suffix[1:].lower()) not in _FORMATS:
        raise FileFormatError(f"Cannot write {path}: a plot's name ends in .png, .svg or .pdf.")
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(picture, format=suffix)
    write_atomically(path, picture.getvalue())
