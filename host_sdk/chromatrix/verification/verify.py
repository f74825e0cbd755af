"""Measuring a display against a target, as it is or through a LUT on the instrument."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from chromatrix.arrays import Floats
from chromatrix.corrections.correction import Correction
from chromatrix.corrections.diagnosis import FOURTH_EMITTER, WHITE_SUBPIXEL, fourth_emitter
from chromatrix.errors import FitError, InputError, MeasurementError
from chromatrix.instrument.meter import Info, Meter
from chromatrix.luts.building import in_gamut
from chromatrix.luts.lut import Lut
from chromatrix.luts.targets import TARGETS, Target, get_target
from chromatrix.metamerism.mismatch import holds_mismatch
from chromatrix.models.characterization import characterize
from chromatrix.models.model import DisplayModel
from chromatrix.models.samples import Mask
from chromatrix.patches.bench import Bench
from chromatrix.patches.log_format import Conditions
from chromatrix.patches.runs import Run, measure_patches
from chromatrix.verification.chart import WHITE, Chart, verification_chart
from chromatrix.verification.performance import VISIBLE, Performance

_MODELLED = 300
"""The chart's first patches, which are plenty for finding the gamut."""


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
    """As it was read back from the instrument."""
    correction: Correction | None
    """The matrix that the instrument applied, which `conditions` names."""
    conditions: Conditions
    instrument: Info
    simulated: bool
    """Whether the port was emu://."""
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
        """The largest error of any patch."""
        return float(self.result.de00.max())

    @property
    def limited_by_gamut(self) -> bool:
        """Whether a colour that the display cannot make is visibly off."""
        return bool((self.result.de00[~self.in_gamut] > VISIBLE).any())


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
    target = get_target(target or _standard_of(table) or "srgb")
    correction = selected_correction(meter, target)
    chart = verification_chart(target, rgb)

    runs = [measure_patches(bench, chart.rgb, label="Verifying")]
    if lut is not None:
        drives = [meter.luts.apply(lut, color) for color in chart.rgb.tolist()]
        runs.append(measure_patches(bench, drives, label="Verifying through the LUT"))
    native, last = runs[0], runs[-1]
    if last.conditions != native.conditions:
        raise MeasurementError("The instrument's matrix or calibration changed between the passes.")
    shown = np.asarray(native.patches.rgb)
    before = _performance(target, shown, native) if table else None
    result = _performance(target, chart.rgb if table else shown, last)

    warnings = [*native.warnings, *last.warnings, *_matrix_doubts(native)]
    if table:
        warnings += _lut_doubts(table, target, native)
    try:
        reachable = _reachable(model or _model_of(native), target, chart.rgb, result.white[1])
    except FitError:
        reachable = np.full(len(shown), True)
        warnings.append(
            "The display's gamut could not be found, so no colour is marked as outside it."
        )
    return Verification(
        chart,
        result,
        before,
        in_gamut=reachable,
        lut_name=lut,
        lut=table,
        correction=correction,
        conditions=native.conditions,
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
    if correction and holds_mismatch(correction) and target.correction is not None:
        raise InputError(
            f"The matrix {selected!r} already holds a mismatch correction, so the target's would "
            "apply twice. Select the display's own matrix, or leave --correction out."
        )
    return correction


def _standard_of(lut: Lut | None) -> str | None:
    """Our LUTs bear their target's name, such as "bt709" or "bt709, modified"."""
    standard = lut.title.partition(",")[0] if lut else None
    return standard if standard in TARGETS else None


def _lut_doubts(lut: Lut, target: Target, run: Run) -> Iterator[str]:
    # A match in the matrix takes the place of one in the target.
    built_for = lut.title.removesuffix(", corrected") if run.patches.matched else lut.title
    if (_standard_of(lut) or built_for.startswith("custom")) and built_for != target.name:
        yield (
            f"The LUT was built for “{lut.title}”, but is held against “{target.name}”. "
            "Give the target options that it was built with."
        )
    if lut.observer != (observer := run.conditions.observer):
        yield f"The LUT was built for {lut.observer}, but the readings are for {observer}."


def _matrix_doubts(run: Run) -> Iterator[str]:
    if run.conditions.matrix is None:
        yield (
            "No matrix is selected, so the figures include the instrument's own error on this "
            "display. Make one with `chromatrix optimize`."
        )
    # Less black, whose glow is a fourth emitter of no account.
    red, green, blue, *secondaries = run.signals[WHITE + 1 : WHITE + 7] - run.signals[0]
    white = run.signals[WHITE] - run.signals[0]
    if fourth_emitter(np.array([red, green, blue, white, *secondaries])) > FOURTH_EMITTER:
        yield WHITE_SUBPIXEL


def _model_of(run: Run) -> DisplayModel:
    XYZ, rgb = run.patches.XYZ[:_MODELLED], np.asarray(run.patches.rgb)[:_MODELLED]
    return characterize(replace(run.patches, XYZ=XYZ, rgb=rgb), "smooth").model


def _performance(target: Target, rgb: Floats, run: Run) -> Performance:
    performance = Performance(target, rgb, np.asarray(run.patches.rgb), run.patches.XYZ)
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
