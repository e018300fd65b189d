"""Generated evaluator -> roots, verdicts, boundaries and sweeps."""
