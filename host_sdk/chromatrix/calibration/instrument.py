"""Calibrating a connected instrument, and gathering what it stores about its own sensor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chromatrix.calibration.calibration import Calibration
from chromatrix.calibration.datasheets import datasheet_curves
from chromatrix.calibration.fitting import calibration_from_curves, fit_calibration
from chromatrix.calibration.sensor import SensorModel, unit_spread
from chromatrix.calibration.unit import (
    KnownDisplay,
    curves_explain,
    estimate_unit,
    informed_by,
    residual_doubt,
)
from chromatrix.corrections.inference import MIXTURES
from chromatrix.errors import FitError, InputError
from chromatrix.instrument.meter import Meter
from chromatrix.instrument.storage import together
from chromatrix.patches.bench import Bench
from chromatrix.patches.equipment import Spectroradiometer
from chromatrix.patches.runs import measure_patches
from chromatrix.spectral.primaries import display_primaries
from chromatrix.spectral.spectra import Spectra
from chromatrix_protocol.constants import FACTORY

UNIT = "unit"
"""The name of a unit's own curves, and of the C that is made with them."""

_SCALE_DOUBT = {"reference": 0.0005, "calibration": 0.008, "datasheet": 0.1}
"""Of a unit's curves, by what gave them their absolute scale. Their name ends with it."""


@dataclass(frozen=True, eq=False)
class UnitCalibration:
    """What `calibrate_unit` stored."""

    curves: Spectra
    calibration: Calibration
    datasheet: Spectra
    """The curves that it started from."""
    warnings: tuple[str, ...]


def sensor_model(meter: Meter) -> SensorModel:
    """The unit's own curves, or else the best that the datasheet and a measured C allow."""
    active = meter.calibrations.active
    if UNIT in meter.curves:
        curves = meter.curves[UNIT]
        scale = _SCALE_DOUBT.get(curves.name.rpartition(" ")[2], 0)
        return SensorModel(curves, active, residual_doubt(curves, scale))
    curves, measured = _datasheet(meter), _measured_calibration(meter)
    if measured and curves_explain(curves, measured):
        return SensorModel(curves, active, residual_doubt(curves) / 10)
    warning = (
        "This unit's own curves are not known, which limits accuracy. "
        "Run `chromatrix calibration unit` once, on a display of known spectrum."
    )
    sensor = SensorModel(curves, active, unit_spread(len(curves)), (warning,))
    return informed_by(sensor, measured) if measured else sensor


def read_known_display(bench: Bench, spectra: Spectra | None = None) -> KnownDisplay:
    """Read red, green and blue. Without the display's `spectra`, a spectroradiometer gives them."""
    if spectra is not None:
        primaries = display_primaries(spectra)
        if primaries.notes:
            raise InputError(
                f"{spectra.name} holds several displays. Give only this one's spectra."
            )
        spectra = primaries.spectra
    elif not isinstance(reference := bench.reference, Spectroradiometer):
        raise InputError("Unit calibration needs the display's spectra. Give --spectra FILE.")
    run = measure_patches(bench, np.eye(3), label="Calibrating the unit", corrected=False)
    if spectra is not None:
        return KnownDisplay(spectra, run.signals)
    rows = []
    for rgb in (1, 0, 0), (0, 1, 0), (0, 0, 1):
        bench.show(rgb)
        bench.read(rgb)  # returns once the display has settled
        rows.append(reference.spectrum())
    radiance = Spectra(rows[0].wavelengths, np.vstack([row.values for row in rows]))
    return KnownDisplay(radiance, run.signals, absolute=True)


def calibrate_unit(
    meter: Meter, displays: Sequence[KnownDisplay], *, force: bool = False
) -> UnitCalibration:
    """Estimate the unit's curves, store them and their C as "unit", and select that C.

    Readings that no likely unit would give are refused, unless `force` is set.
    """
    datasheet, measured = _datasheet(meter), _measured_calibration(meter)
    prior = SensorModel(datasheet, meter.calibrations.active, unit_spread(len(datasheet)))
    unit = estimate_unit(informed_by(prior, measured) if measured else prior, displays)
    if unit.warnings and not force:
        raise FitError(f"{unit.warnings[0]} Nothing was stored; --force stores it all the same.")
    warnings = list(unit.warnings)
    if any(display.absolute for display in displays):
        scale = "reference"
    elif measured:
        scale = "calibration"
    else:
        scale = "datasheet"
        warnings.append(
            "Luminance rests on the datasheet alone. To set it, run `chromatrix calibration fit "
            "--measure` with a reference instrument, and then this command again."
        )
    curves = replace(unit.curves, name=f"estimated, with the scale of the {scale}")
    calibration = calibration_from_curves(curves, prior.calibration.observer)
    with together(meter.link):
        meter.curves[UNIT] = curves
        meter.calibrations[UNIT] = calibration
        meter.calibrations.select(UNIT)
    return UnitCalibration(curves, calibration, datasheet, tuple(warnings))


def measure_calibration(bench: Bench, layout: str = "full") -> Calibration:
    """The C that makes the instrument agree with the bench's reference, on this display.

    What one display cannot determine is taken from the unit's curves.
    """
    bench.require_reference()
    sensor = sensor_model(bench.meter)
    observer = sensor.calibration.observer
    prior = calibration_from_curves(sensor.curves, observer, layout)
    run = measure_patches(
        bench, MIXTURES, label="Calibrating", corrected=False, with_reference=True
    )
    assert run.reference is not None
    return fit_calibration(run.signals, run.reference.XYZ, layout, prior, observer)


def _datasheet(meter: Meter) -> Spectra:
    return meter.curves[FACTORY] if FACTORY in meter.curves else datasheet_curves(meter.info.sensor)


def _measured_calibration(meter: Meter) -> Calibration | None:
    """The newest stored C that was made against a reference, and so tells of this very unit."""
    measured = [c for c in meter.calibrations.values() if c.method in ("readings", FACTORY)]
    return max(measured, key=lambda c: c.created.timestamp() if c.created else 0, default=None)
