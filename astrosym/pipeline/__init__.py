"""Model -> Derivation -> code -> evaluator, and the cache on the way."""
