"""The paper, derived again: one script for each step."""
