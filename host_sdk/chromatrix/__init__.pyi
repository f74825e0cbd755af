from .calibration.calibration import Calibration as Calibration
from .calibration.fitting import (
    calibration_from_curves as calibration_from_curves,
    fit_calibration as fit_calibration,
)
from .calibration.instrument import select_observer as select_observer
from .calibration.procedures import (
    calibrate_unit as calibrate_unit,
    measure_calibration as measure_calibration,
    read_known_display as read_known_display,
)
from .calibration.storing import store_calibration as store_calibration
from .corrections.checks import check as check
from .corrections.correction import Correction as Correction
from .corrections.fit import fit_correction as fit_correction
from .corrections.optimization import optimize as optimize
from .corrections.recognition import recognize_display as recognize_display
from .display_calibration import calibrate as calibrate
from .errors import (
    ChromatrixError as ChromatrixError,
    FileFormatError as FileFormatError,
    FitError as FitError,
    FlashError as FlashError,
    InputError as InputError,
    InstrumentError as InstrumentError,
    LinkError as LinkError,
    MeasurementError as MeasurementError,
    NoReplyError as NoReplyError,
    NotStoredError as NotStoredError,
)
from .flashing.flashing import flash as flash
from .flashing.uf2 import write_uf2 as write_uf2
from .flashing.wiring import Wiring as Wiring
from .formats.cal import Curves as Curves, read_cal as read_cal, write_cal as write_cal
from .formats.ccmx import read_ccmx as read_ccmx, write_ccmx as write_ccmx
from .formats.cube import read_cube as read_cube, write_cube as write_cube
from .formats.patches import (
    read_patches as read_patches,
    write_patches as write_patches,
)
from .formats.spectra import read_spectra as read_spectra, write_spectra as write_spectra
from .instrument.backup import back_up as back_up, restore as restore
from .instrument.connection import connect as connect, find_instruments as find_instruments
from .instrument.meter import Meter as Meter
from .instrument.reading import Flags as Flags, Reading as Reading
from .luts.building import (
    build_curves as build_curves,
    build_forward_lut as build_forward_lut,
    build_lut as build_lut,
    in_gamut as in_gamut,
)
from .luts.interpolation import interpolate as interpolate
from .luts.lut import Lut as Lut
from .luts.targets import Target as Target, get_target as get_target
from .metamerism.experiment import analyze_matches as analyze_matches
from .metamerism.matches import Matches as Matches, read_matches as read_matches
from .metamerism.simulation import DisplayPair as DisplayPair
from .models.characterization import characterize as characterize
from .models.files import read_model as read_model, write_model as write_model
from .models.measuring import measure_display as measure_display
from .models.model import DisplayModel as DisplayModel
from .observers.catalog import get_observer as get_observer
from .observers.observer import Observer as Observer
from .observers.physiology import draw_population as draw_population
from .patches.bench import Bench as Bench
from .patches.equipment import PatchSource as PatchSource, Reference as Reference
from .patches.log import RunLog as RunLog
from .patches.operator import Operator as Operator
from .patches.patches import Patches as Patches
from .patches.references import open_reference as open_reference
from .patches.runs import measure_patches as measure_patches
from .patches.sources.catalog import open_patch_source as open_patch_source
from .spectral.library import read_library as read_library
from .spectral.sources import display_spectra as display_spectra
from .spectral.spectra import Spectra as Spectra
from .verification.report import write_report as write_report
from .verification.verify import verify as verify
