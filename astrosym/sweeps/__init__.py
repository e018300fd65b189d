"""`sweep`: stability maps, computed in chunks that are saved as they finish."""
