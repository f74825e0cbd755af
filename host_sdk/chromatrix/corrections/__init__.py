"""Optimization: the 3×3 matrix R that suits an instrument to one kind of display."""
