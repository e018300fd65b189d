"""Verdicts, boundaries, maps and branches of a model whose firing rate does not jump."""
