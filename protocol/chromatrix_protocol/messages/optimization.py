"""Optimization on the instrument."""
