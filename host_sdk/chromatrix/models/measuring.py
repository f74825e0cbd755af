"""Characterizing the display on a bench."""

from chromatrix.arrays import Floats
from chromatrix.models.charts import measure_chart
from chromatrix.patches.bench import Bench
from chromatrix.patches.patches import Patches
from chromatrix.patches.runs import measure_patches


def measure_display(bench: Bench, chart: str = "standard") -> tuple[Patches, tuple[str, ...]]:
    """The patches to characterize, read through the selected matrix, and the runs' warnings."""
    warnings: list[str] = []
    stages = iter(("Measuring ramps", "Measuring mixtures"))

    def read(rgb: Floats) -> Patches:
        run = measure_patches(bench, rgb, label=next(stages))
        warnings.extend(run.warnings)
        return run.patches

    return measure_chart(read, chart), tuple(dict.fromkeys(warnings))
