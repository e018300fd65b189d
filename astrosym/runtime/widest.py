"""Which bump the commands mean by "the widest"."""

from collections.abc import Sequence


def main_of(centres: Sequence[float], heights: Sequence[float]) -> int:
    """The position of "the widest" among bumps in their order. One below half the tallest's height does not count."""
    own = [k for k, centre in enumerate(centres) if centre == centres[0]]
    return max(k for k in own if heights[k] >= max(heights[j] for j in own) / 2)
