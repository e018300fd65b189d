"""Steady states of any shape, with steps: a state is any list of edges."""
