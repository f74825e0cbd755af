"""A backup of a board whose firmware does not answer, read from the store's own files."""

from chromatrix.files import PathLike
from chromatrix.flashing.repl import Repl
from chromatrix.instrument.backup_file import Backup, Key, write_backup
from chromatrix_protocol.records import Kind

# As the firmware's store has them. Committed changes count first, and an empty one is a deletion.
_FOLDERS = ("/data", "/data.committed")


def salvage(repl: Repl, serial_number: str, path: PathLike) -> None:
    records: dict[Key, bytes] = {}
    files = [file.rpartition("/") for file in repl.paths()]
    for name, folder in ((name, f) for f in _FOLDERS for parent, _, name in files if parent == f):
        try:
            raw = bytes.fromhex(name)
            records[Kind(raw[0]), raw[1:].decode()] = repl.read(f"{folder}/{name}") or b""
        except ValueError:
            continue  # somebody else's file
    kept = {key: record for key, record in records.items() if record}
    write_backup(path, Backup(serial_number, sensor="", firmware_version="", records=kept))
