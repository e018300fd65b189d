"""Bumps and waves of a model whose firing rate does not jump. This part of the runtime needs SciPy."""
