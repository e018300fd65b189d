"""Small motions of a bump's edges, which may turn back and so fit no sign case."""
