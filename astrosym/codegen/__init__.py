"""Derivation -> routines of named assignments -> one printer for each language."""
