"""Observers by name."""

from functools import cache

from chromatrix.errors import InputError
from chromatrix.observers import DEFAULT_OBSERVER
from chromatrix.observers.observer import Observer
from chromatrix.spectral.spectra import Spectra

_STANDARD = {
    "cie1931-2": "CIE 1931 2 Degree Standard Observer",
    "cie1964-10": "CIE 1964 10 Degree Standard Observer",
    "cie2015-2": "CIE 2015 2 Degree Standard Observer",
    "cie2015-10": "CIE 2015 10 Degree Standard Observer",
}


def get_observer(observer: str | Observer = DEFAULT_OBSERVER) -> Observer:
    """The observer of that name."""
    return observer if isinstance(observer, Observer) else _standard(observer)


@cache
def _standard(name: str) -> Observer:
    if name not in _STANDARD:
        raise InputError(f"Unknown observer {name!r}. Choose from {', '.join(_STANDARD)}.")
    from colour import MSDS_CMFS

    table = MSDS_CMFS[_STANDARD[name]]
    return Observer(name, Spectra(table.wavelengths, table.values.T, ("X", "Y", "Z"), name))
