"""How `match` reports: in text, in JSON and in a picture."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from chromatrix.arrays import Floats
from chromatrix.cli.output import say, say_matrix, say_table
from chromatrix.metamerism.mismatch import Mismatch
from chromatrix.metamerism.spread import JND, Spread

if TYPE_CHECKING:
    from chromatrix.metamerism.experiment import Experiment
    from chromatrix.observers.physiology import Population


@dataclass(frozen=True)
class SimulationReport:
    mismatch: Mismatch
    population: "Population"
    spread: Spread

    def json(self) -> dict[str, object]:
        population = {"field_size": self.population.field_size, **_spread_json(self.spread)}
        return {**_mismatch_json(self.mismatch), "population": population}

    def say(self) -> None:
        spread, field_size = self.spread, self.population.field_size
        _say_mismatch(self.mismatch)
        say(f"Matches to white by {len(spread):,} simulated observers, in a {field_size:g}° field:")
        say(f"Mean shift    {_shift(spread.mean)}")
        say(f"MCDM          {spread.mcdm:.4f} Δu′v′")
        if ellipse := spread.ellipse:
            major, minor = ellipse.semi_axes
            size = f"semi-axes {major:.4f} and {minor:.4f} at {ellipse.angle:.0f}°"
            say(f"95 % ellipse  {size}, area {_area(ellipse.area)}")
        before, after = map(spread.share_matched, (np.zeros(2), self.mismatch.white_shift_uv))
        say(f"Within 1 JND  {before:.0%} with equal whites, {after:.0%} with the correction")

    def plot(self, path: Path) -> None:
        from chromatrix.metamerism.plots import plot_population

        plot_population(path, self.mismatch, self.population, self.spread)


@dataclass(frozen=True)
class ExperimentReport:
    experiment: "Experiment"

    @property
    def mismatch(self) -> Mismatch:
        return self.experiment.mismatch

    def json(self) -> dict[str, object]:
        found = self.experiment
        return {
            **_mismatch_json(found.mismatch),
            "colors": [
                {"name": color.name, **_spread_json(color.spread)} for color in found.colors
            ],
            "uncorrected_uv": found.uncorrected,
            "corrected_uv": found.corrected,
            "left_out_uv": found.left_out,
            "ranking": [asdict(score) for score in found.ranking],
        }

    def say(self) -> None:
        found = self.experiment
        _say_mismatch(found.mismatch)
        say_table(
            ("Colour", "People", "Δu′", "Δv′", "JND", "MCDM", "95 % area"),
            ((color.name, *_spread_cells(color.spread)) for color in found.colors),
        )
        say()
        errors = f"{found.uncorrected:.4f} uncorrected, {found.corrected:.4f} corrected"
        if found.left_out is not None:
            errors += f", {found.left_out:.4f} on colours left out of the fit"
        say(f"Mean Δu′v′    {errors}")
        if found.ranking:
            say()
            say_table(
                ("Observer, best first", "Scaled distance", "MCDM", "95 % area"),
                (
                    (s.observer, f"{s.distance:.4f}", f"{s.mcdm:.4f}", _area(s.ellipse_area))
                    for s in found.ranking
                ),
            )

    def plot(self, path: Path) -> None:
        from chromatrix.metamerism.plots import plot_experiment

        plot_experiment(path, self.experiment)


Report: TypeAlias = SimulationReport | ExperimentReport


def _mismatch_json(mismatch: Mismatch) -> dict[str, object]:
    keys = ("observer", "white_xy", "white_shift_uv", "jnd", "matrix")
    return {key: getattr(mismatch, key) for key in keys}


def _spread_json(spread: Spread) -> dict[str, object]:
    ellipse = spread.ellipse
    return {
        "observers": len(spread),
        "mean_shift_uv": spread.mean,
        "mcdm": spread.mcdm,
        "ellipse": ellipse and {**asdict(ellipse), "area": ellipse.area},
    }


def _say_mismatch(mismatch: Mismatch) -> None:
    if mismatch.reference or mismatch.display:
        say(f"Reference     {mismatch.reference}")
        say(f"Display       {mismatch.display}")
    say(f"Observer      {mismatch.observer}")
    say(
        f"White         aim for {_xy(*mismatch.white_xy)} to match {_xy(*mismatch.reference_white)}"
    )
    say(f"Shift         {_shift(mismatch.white_shift_uv)}")
    say()
    say("From CIE 1931 XYZ on the reference to its match:")
    say_matrix(mismatch.matrix)
    say()


def _spread_cells(spread: Spread) -> tuple[str, ...]:
    (du, dv), ellipse = spread.mean, spread.ellipse
    shift = f"{du:+z.4f}", f"{dv:+z.4f}", f"{np.hypot(du, dv) / JND:.1f}"
    return str(len(spread)), *shift, f"{spread.mcdm:.4f}", _area(ellipse.area if ellipse else None)


def _xy(x: float, y: float) -> str:
    return f"x {x:.4f}, y {y:.4f}"


def _shift(shift: Floats) -> str:
    du, dv = shift
    distance = np.hypot(du, dv)
    return f"Δu′ {du:+z.4f}, Δv′ {dv:+z.4f}: {distance:.4f} Δu′v′, {distance / JND:.1f} JND"


def _area(area: float | None) -> str:
    return "-" if area is None else f"{area:.2e}"
