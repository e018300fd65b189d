"""Text or LaTeX <-> expressions. It knows no model, and is kept empty so that `numbers` loads without SymPy."""
