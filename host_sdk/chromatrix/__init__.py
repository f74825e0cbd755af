"""The host SDK of the chromatrix colorimeter."""
