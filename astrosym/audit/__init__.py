"""Derivation + claims -> verdicts with evidence."""
