"""The audit of a LaTeX manuscript as it stands."""
