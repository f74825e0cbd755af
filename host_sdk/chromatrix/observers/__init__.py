"""Observers: standard, physiological and individual."""

DEFAULT_OBSERVER = "cie1931-2"
