"""A LaTeX manuscript -> its passages and formulas. TeX is never run."""
