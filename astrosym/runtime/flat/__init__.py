"""Flat states and their dispersion relations, for a model of any kind. NumPy is all that they need."""
