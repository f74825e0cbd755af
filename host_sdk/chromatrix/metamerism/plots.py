"""Pictures of matches."""

from collections.abc import Sequence

import numpy as np
from matplotlib import patches, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from chromatrix.arrays import Floats
from chromatrix.colorimetry import uv
from chromatrix.files import PathLike
from chromatrix.metamerism.experiment import Experiment
from chromatrix.metamerism.mismatch import Mismatch
from chromatrix.metamerism.spread import JND, Spread
from chromatrix.observers.physiology import Population
from chromatrix.plotting import ACCENT, BLUE, INK, MUTED, STYLE, save_figure

_MOST_POINTS = 3000


def plot_population(
    path: PathLike, mismatch: Mismatch, population: Population, spread: Spread
) -> None:
    """Where each individual's match to white lies, and how many the correction satisfies.

    `spread` is that of `population`. The file's name ends in .png, .svg or .pdf.
    """
    with rc_context(STYLE):
        figure, (cloud, shares) = _figure(mismatch, panels=2)
        cloud.set_title(
            f"Matches to white by {len(spread):,} simulated observers, {population.field_size:g}°"
        )
        du, dv = spread.shifts[:_MOST_POINTS].T
        dots = cloud.scatter(du, dv, c=population.ages[:_MOST_POINTS], s=9, alpha=0.7, linewidths=0)
        figure.colorbar(dots, ax=cloud, label="Age", shrink=0.6, aspect=30, pad=0.01)
        cloud.plot(0, 0, "+", color=INK, markersize=13, mew=1.6, label="Reference white")
        circle = JND * np.exp(1j * np.linspace(0, 2 * np.pi, 100))
        cloud.plot(circle.real, circle.imag, ":", color=INK, lw=1, label="1 JND")
        aim = mismatch.white_shift_uv
        cloud.plot(*aim, "o", color=ACCENT, mec="white", markersize=9, label=mismatch.observer)
        _draw_ellipse(cloud, spread, np.zeros(2), label=f"95 %; MCDM {spread.mcdm:.4f}")
        _chromaticity_axes(cloud, "Δu′ (CIE 1931)", "Δv′")
        _draw_shares(shares, spread, mismatch)
        save_figure(path, figure)


def plot_experiment(path: PathLike, experiment: Experiment) -> None:
    """Each colour's matches, and the observers' ranking if there is one, as PNG, SVG or PDF."""
    with rc_context(STYLE):
        figure, (chart, *others) = _figure(experiment.mismatch, 2 if experiment.ranking else 1)
        chart.set_title("People's matches")
        centres = uv([color.reference.mean(axis=0) for color in experiment.colors])
        for index, (color, centre) in enumerate(zip(experiment.colors, centres, strict=True)):
            first, spread = index == 0, color.spread
            points = (centre + spread.shifts[:_MOST_POINTS]).T
            chart.plot(*points, ".", color=BLUE, ms=7, alpha=0.7, mew=0, label="A person" * first)
            chart.plot(*np.transpose([centre, centre + spread.mean]), color=INK, lw=0.8)
            _draw_ellipse(chart, spread, centre, label="95 %" * first)
            if len(centres) <= 20:
                above = (centre + spread.mean)[0], max(points[1].max(), centre[1])
                name = _clipped(color.name, 24)
                chart.annotate(name, above, (0, 9), textcoords="offset points", ha="center", size=9)
        chart.plot(*centres.T, "+", color=INK, markersize=9, label="Reference")
        fitted = uv(
            [experiment.mismatch.matrix @ c.reference.mean(axis=0) for c in experiment.colors]
        )
        chart.plot(*fitted.T, "o", mec=ACCENT, mfc="none", mew=1.4, ms=8, label="Fitted match")
        _chromaticity_axes(chart, "u′ (CIE 1931)", "v′")
        for bars in others:
            _draw_ranking(bars, experiment)
        save_figure(path, figure)


def _figure(mismatch: Mismatch, panels: int) -> tuple[Figure, Sequence[Axes]]:
    widths = (7, 5)[:panels]
    figure = Figure(figsize=(sum(widths), 6), dpi=130, layout="constrained")
    x, y = mismatch.white_xy
    title = f"Aim for x {x:.4f}, y {y:.4f}"
    if mismatch.display and mismatch.reference:
        title += f" on {_clipped(mismatch.display, 38)} to match {_clipped(mismatch.reference, 38)}"
    figure.suptitle(title, x=0.01, ha="left", weight="bold", color=INK, fontsize=12)
    return figure, list(figure.subplots(1, panels, width_ratios=widths, squeeze=False)[0])


def _draw_ellipse(axes: Axes, spread: Spread, origin: Floats, label: str) -> None:
    if ellipse := spread.ellipse:
        (u, v), (major, minor) = origin + spread.mean, ellipse.semi_axes
        outline = patches.Ellipse((u, v), 2 * major, 2 * minor, angle=ellipse.angle)
        outline.set(fill=False, color=INK, linewidth=1.1, zorder=1.5)
        axes.add_patch(outline)
        axes.plot([], color=INK, linewidth=1.1, label=label)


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
        ("Equal CIE 1931 whites", np.zeros(2), MUTED),
        ("With the correction", mismatch.white_shift_uv, ACCENT),
    ):
        matched = spread.share_matched(shift)
        distances = np.quantile(spread.distances(shift), shares) / JND
        axes.plot(
            distances, shares, color=color, lw=2, label=f"{label}: {matched:.0%} within 1 JND"
        )
        axes.plot(1, matched, "o", color=color, mec="white", markersize=8)
    axes.axvline(1, color=MUTED, ls=":", lw=1)
    axes.set(xlabel=f"Distance in JND ({JND} Δu′v′)", xlim=(0, None), ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11))


def _draw_ranking(axes: Axes, experiment: Experiment) -> None:
    axes.set_title("Observers, best first")
    names = [score.observer for score in experiment.ranking]
    distances = [score.distance for score in experiment.ranking]
    bars = axes.barh(names, distances, height=0.6, color=[ACCENT] + [MUTED] * (len(names) - 1))
    axes.bar_label(bars, fmt="%.4f", padding=3, fontsize=8)
    axes.set_xlabel("Scaled Δu′v′ from people's mean match")
    axes.locator_params(axis="x", nbins=5)
    axes.margins(x=0.15)
    axes.grid(axis="y", visible=False)
    axes.invert_yaxis()


def _clipped(name: str, length: int) -> str:
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= length else f"{name[: length - 1]}…"
