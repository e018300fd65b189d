"""Travelling waves: their spectra, and the reports on them."""
