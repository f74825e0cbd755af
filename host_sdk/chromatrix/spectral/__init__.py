"""Spectra, and what follows from them."""
