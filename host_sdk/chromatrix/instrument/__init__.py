"""The client of the instrument."""
