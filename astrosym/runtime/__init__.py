"""The numerics that generated NumPy code calls. It needs NumPy alone, and holds no model's formula.

`derive --out` copies this folder into each package, so its modules import each other relatively.
"""
