"""Model -> mpmath values, the long way. Nothing here may import the engine or its output."""
