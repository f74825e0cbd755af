"""A handler for each request, by subject. Importing this package registers them all."""

from chromatrix_firmware.commands import luts, measurement, optimization, session, storage

__all__ = ["luts", "measurement", "optimization", "session", "storage"]
