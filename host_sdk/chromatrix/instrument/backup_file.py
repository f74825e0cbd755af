"""The backup file: JSON that holds each record exactly as the instrument stores it."""

import json
from base64 import b64decode, b64encode
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, TypeAlias

from chromatrix.errors import FileFormatError
from chromatrix.files import PathLike, write_atomically
from chromatrix.formats.text import read_text
from chromatrix_protocol.records import Kind

FORMAT = "chromatrix-backup"
VERSION = 1
MAX_BYTES = 8 << 20
"""Over twice what the largest board's flash comes to."""

Key: TypeAlias = tuple[Kind, str]


@dataclass(frozen=True)
class Backup:
    serial_number: str
    sensor: str
    firmware_version: str
    records: dict[Key, bytes]


def write_backup(path: PathLike, backup: Backup) -> None:
    content = {
        "serial_number": backup.serial_number,
        "sensor": backup.sensor,
        "firmware_version": backup.firmware_version,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "records": [
            {"kind": int(kind), "name": name, "data": b64encode(data).decode()}
            for (kind, name), data in backup.records.items()
        ],
    }
    document = {"format": FORMAT, "version": VERSION, "sha256": _digest(content), **content}
    write_atomically(path, json.dumps(document, indent=1) + "\n")


def read_backup(path: PathLike) -> Backup:
    text = read_text(path, MAX_BYTES)
    try:
        content = json.loads(text)
        name, version, digest = (content.pop(key) for key in ("format", "version", "sha256"))
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        name = None
    if name != FORMAT:
        raise FileFormatError(f"{path} is not a chromatrix backup, or has been cut short.")
    if version != VERSION:
        raise FileFormatError(
            f"{path} is a backup of version {version!r:.20}, and this release reads {VERSION}. "
            "Update chromatrix."
        )
    try:
        if digest == _digest(content):
            return _backup(content)
    except (ValueError, RecursionError, KeyError, TypeError):
        pass
    raise FileFormatError(f"{path} is damaged: it has changed since it was written.")


def _backup(content: dict[str, Any]) -> Backup:
    records = {}
    for record in content["records"]:
        kind, name = bytes([record["kind"]])[0], str.encode(record["name"]).decode()
        records[Kind(kind), name] = b64decode(record["data"], validate=True)
    serial_number, sensor, firmware_version = (
        str(content[key]) for key in ("serial_number", "sensor", "firmware_version")
    )
    return Backup(serial_number, sensor, firmware_version, records)


def _digest(content: dict[str, Any]) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
