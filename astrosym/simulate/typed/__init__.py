"""Runs of any model, from its equations as they were typed."""
