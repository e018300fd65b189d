"""Equations -> Derivation: an ordered list of named formulas. Nothing here knows any one model."""
