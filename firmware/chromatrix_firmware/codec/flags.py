"""Reasons to doubt a reading. Generated from the schema by `make generate`: do not edit."""

SATURATED = 1
UNDER_RANGE = 2
UNSTABLE = 4
OVERFLOW = 8
UNCALIBRATED = 16
SENSOR_FAULT = 32
CORRECTION_SKIPPED = 64
