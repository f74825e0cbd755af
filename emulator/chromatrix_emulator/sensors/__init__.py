"""Colour sensors, simulated at the level of their I2C registers."""
