"""Derivatives, series and limits of the derived formulas, which follow the bump as it changes."""
