"""How our plots look, and how they are saved."""

import io
import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from chromatrix.errors import FileFormatError
from chromatrix.files import PathLike, write_atomically

INK, MUTED, ACCENT, BLUE = "#1f2933", "#7b8794", "#d1495b", "#2a6f97"
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "text.parse_math": False,  # a display's name stays text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#e9ecef",
    "legend.frameon": False,
}


def plot_format(path: PathLike) -> str:
    """The format that a plot of this name is written in."""
    if (suffix := Path(path).suffix[1:].lower()) not in ("png", "svg", "pdf"):
        raise FileFormatError(f"Cannot write {path}: a plot's name ends in .png, .svg or .pdf.")
    return suffix


def save_figure(path: PathLike, figure: Figure) -> None:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(picture, format=plot_format(path))
    write_atomically(path, picture.getvalue())
