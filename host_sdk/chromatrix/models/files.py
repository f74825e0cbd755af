"""Model files: versioned JSON."""

import json
from typing import Any

from chromatrix.errors import FileFormatError, InputError
from chromatrix.files import PathLike, write_atomically
from chromatrix.formats.text import read_text
from chromatrix.models.kinds import KINDS
from chromatrix.models.model import DisplayModel

FORMAT = "chromatrix display model"
VERSION = 1


def write_model(path: PathLike, model: DisplayModel) -> None:
    """Save a model so that it predicts exactly the same when read again."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "model": model.kind,
        "name": model.name,
        "observer": model.observer,
        "unit": model.unit,
        **model.response.parameters(),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read_model(path: PathLike) -> DisplayModel:
    """Open a file that `write_model` or `chromatrix characterize` wrote."""
    text = read_text(path)
    try:
        return parse_model(text)
    except InputError as error:
        raise FileFormatError(f"{path}: {error}") from None


def parse_model(text: str) -> DisplayModel:
    not_a_model = "This is not a display model. Make one with `chromatrix characterize`."
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        damaged = f"The JSON is damaged at line {error.lineno}: {error.msg}."
        raise InputError(damaged if FORMAT in text[:1000] else not_a_model) from None
    except (ValueError, RecursionError):
        raise InputError(not_a_model) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(not_a_model)
    version: Any = document.get("version")
    if type(version) not in (int, float) or not version >= 1:
        raise InputError("The model has no valid version number.")
    if version > VERSION:
        raise InputError(
            f"The model is of format version {version}, and this chromatrix reads up to {VERSION}. "
            "Upgrade chromatrix."
        )
    kind, name, observer = (document.get(key) for key in ("model", "name", "observer"))
    if not (isinstance(kind, str) and isinstance(name, str) and isinstance(observer, str)):
        raise InputError('"model", "name" and "observer" must each be given as text.')
    unit: Any = document.get("unit")
    if type(unit) not in (int, float) or not 1e-12 < unit < 1e12:
        raise InputError('"unit" must be a positive number.')
    if kind not in KINDS:
        raise InputError(f"The kind of model, {kind[:40]!r}, is not one of {', '.join(KINDS)}.")
    response = KINDS[kind].response
    if missing := [key for key in response.SHAPES if key not in document]:
        raise InputError(f"The {kind} model lacks its {' and '.join(missing)}.")
    parameters = (document[key] for key in response.SHAPES)
    return DisplayModel(kind, response(*parameters), observer, name, unit)
