"""Finite differences for a model whose firing rate does not jump, in the frame of the tissue."""
