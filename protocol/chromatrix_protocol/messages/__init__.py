"""Every message, by subject. Importing any of them registers them all."""

from chromatrix_protocol.messages import luts, measurement, optimization, session, storage

SUBJECTS = (session, measurement, storage, luts, optimization)
