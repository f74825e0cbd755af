"""Patches: showing them, measuring them, and the sets that result."""
