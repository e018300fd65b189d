"""What a model whose firing rates are steps supplies: bumps and waves from their edges, and the Evans function."""
