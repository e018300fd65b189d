"""Model file -> validated Model. Kept empty, so that its light modules load without SymPy."""
