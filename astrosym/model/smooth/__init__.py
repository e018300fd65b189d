"""Models whose firing rate does not jump."""
