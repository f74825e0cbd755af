"""Measuring a display against a target, as it is or through a LUT on the instrument."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats
from chromatrix.corrections.correction import Correction
from chromatrix.errors import FitError, InputError, MeasurementError
from chromatrix.instrument.meter import Info, Meter
from chromatrix.luts.building import in_gamut
from chromatrix.luts.lut import Lut
from chromatrix.luts.targets import TARGETS, Target, get_target
from chromatrix.metamerism import mismatch
from chromatrix.models.characterization import characterize
from chromatrix.models.model import DisplayModel
from chromatrix.models.samples import Mask
from chromatrix.patches.bench import Bench
from chromatrix.patches.log_format import Conditions
from chromatrix.patches.runs import Run, measure_patches
from chromatrix.verification.chart import Chart, verification_chart
from chromatrix.verification.performance import Performance


@dataclass(frozen=True, eq=False)
class Verification:
    """What was measured, with what, and through which corrections."""

    chart: Chart
    result: Performance
    """Through the LUT, if there is one."""
    before: Performance | None
    """Without the LUT, if there is one."""
    in_gamut: Mask
    """Which of the chart's colours the display can make at all."""
    lut_name: str | None
    lut: Lut | None
    correction: Correction | None
    """The matrix that the instrument applied, which `conditions` names."""
    conditions: Conditions
    instrument: Info
    simulated: bool
    bits: int | None
    """The depth of the patches, if their source rounded them."""
    created: datetime
    warnings: tuple[str, ...]

    @property
    def mean_de00(self) -> float:
        """Over every patch, in gamut or not."""
        return float(self.result.de00.mean())

    @property
    def max_de00(self) -> float:
        return float(self.result.de00.max())


def verify(
    bench: Bench,
    target: str | Target | None = None,
    *,
    lut: str | None = None,
    rgb: ArrayLike | None = None,
    model: DisplayModel | None = None,
) -> Verification:
    """Measure the chart against `target`, and again through the stored LUT named `lut`.

    The instrument applies its selected matrix and evaluates the LUT; the host corrects nothing.
    The target is by default the standard that the LUT's title names, or else sRGB. `rgb` replaces
    the chart's colours. `model` tells which are in gamut; without it, the readings do.
    """
    meter = bench.meter
    table = None if lut is None else meter.luts[lut]
    if table is not None and table.kind != "correction":
        raise InputError(
            f"{lut!r} is a forward LUT, which corrects nothing. Give a correction LUT."
        )
    made_for = TARGETS.get(table.title) if table else None
    target = get_target(target or made_for or "srgb")
    correction = selected_correction(meter, target)
    chart = verification_chart(target, rgb)

    runs = [measure_patches(bench, chart.rgb, label="Verifying")]
    if lut is not None:
        drives = [meter.luts.apply(lut, color) for color in chart.rgb.tolist()]
        runs.append(measure_patches(bench, drives, label="Verifying through the LUT"))
    passes = [_performance(target, chart, run) for run in runs]
    conditions = runs[0].conditions
    if runs[-1].conditions != conditions:
        raise MeasurementError("The instrument's matrix or calibration changed between the passes.")

    warnings = [warning for run in runs for warning in run.warnings]
    if conditions.matrix is None:
        warnings.append(
            "No matrix is selected, so the figures include the instrument's own error on this "
            "display. Make one with `chromatrix optimize`."
        )
    if made_for and made_for.name != target.name:
        warnings.append(f"The LUT was built for {made_for.name}, not for {target.name}.")
    if table and table.observer != conditions.observer:
        warnings.append(
            f"The LUT was built for {table.observer}, but the readings are for "
            f"{conditions.observer}."
        )
    model = model or characterize(runs[0].patches, "smooth").model
    return Verification(
        chart,
        result=passes[-1],
        before=passes[0] if table else None,
        in_gamut=_reachable(model, target, chart.rgb, passes[-1].white[1]),
        lut_name=lut,
        lut=table,
        correction=correction,
        conditions=conditions,
        instrument=meter.info,
        simulated=meter.patch_source is not None,
        bits=bench.bits,
        created=datetime.now().astimezone(),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def selected_correction(meter: Meter, target: Target) -> Correction | None:
    """The instrument's matrix, once it is known not to repeat what the target corrects."""
    selected = meter.matrices.selected
    correction = None if selected is None else meter.matrices[selected]
    if correction and correction.method == mismatch.METHOD and target.correction is not None:
        raise InputError(
            f"The matrix {selected!r} already holds a mismatch correction, so the target's would "
            "apply twice. Select the display's own matrix, or leave --correction out."
        )
    return correction


def _performance(target: Target, chart: Chart, run: Run) -> Performance:
    performance = Performance(target, chart.rgb, np.asarray(run.patches.rgb), run.patches.XYZ)
    if performance.white[1] <= 1.05 * performance.black:
        raise MeasurementError(
            "White reads no brighter than black. Check that the instrument faces the patches."
        )
    return performance


def _reachable(model: DisplayModel, target: Target, rgb: Floats, luminance: float) -> Mask:
    try:
        return in_gamut(model, target, rgb, luminance=luminance)
    except FitError:  # that bright only at another white point
        return in_gamut(model, target, rgb)
