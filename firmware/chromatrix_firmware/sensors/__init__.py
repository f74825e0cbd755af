"""Drivers of the colour sensors, and what they share."""
