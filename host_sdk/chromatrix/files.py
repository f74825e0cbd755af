"""Writing host files so that a crash leaves the old file or the new one."""

import os
import secrets
from pathlib import Path
from typing import TypeAlias

from chromatrix.errors import FileFormatError

PathLike: TypeAlias = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file at `path`. Text is written as UTF-8, with its line ends as they are."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a pipe or /dev/null must not be renamed over
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise FileFormatError(f"Cannot write {path}: {error.strerror}.") from error


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".chromatrix-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
