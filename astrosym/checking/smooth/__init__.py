"""`check` for a model whose firing rate does not jump."""
