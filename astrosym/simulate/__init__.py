"""Model -> time courses. Nothing here may import the engine or its output."""
