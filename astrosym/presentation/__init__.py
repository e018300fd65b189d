"""Derivations as people read them: in the user's notation, as text, and side by side."""
