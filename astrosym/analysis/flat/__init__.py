"""Flat states, for a model of any kind: their reports, and their branches along a parameter."""
