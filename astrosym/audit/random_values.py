"""Random values of the parameters and the variables, many at once, from a fixed seed."""

import math
import zlib

import numpy as np

from astrosym.runtime.arrays import Floats, Indices, Real

Interval = tuple[float, float]
EVERYWHERE = (-math.inf, math.inf)
# How many decades a draw may lie from the default, in turn.
_DECADES = np.array([0.5, 1.5, 3.0, 3.0, 5.0])
# Slow claims see only the first draws, and each must count.
_ORDINARY = 16


def generator_for(*labels: object) -> np.random.Generator:
    """Each symbol has a seed of its own, so claims on one domain meet the same bumps."""
    return np.random.default_rng(zlib.crc32(repr(labels).encode()))


def rounded(values: Real, digits: int = 4) -> Floats:
    """Short, so that a witness can be typed again exactly."""
    values = np.ravel(values).astype(float)
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        scaled = values * 10.0**places
        # Powers of ten up to 1e22 are exact, so the quotient is the float nearest to the decimal.
        is_safe = (places >= 0) & (places <= 22) & (np.abs(scaled - np.round(scaled)) < 0.49) & (digits < 13)
        short = np.round(scaled) / 10.0**places
    short[~is_safe] = [float(f"{value:.{digits}g}") for value in values[~is_safe].tolist()]
    return short


def around(generator: np.random.Generator, default: float, numbers: Indices, nearby: bool) -> Floats:
    """A parameter keeps the sign of its default. Some stay at it, so that others can go far."""
    size, is_usual = len(numbers), 0 < abs(default) < math.inf
    centre = default if is_usual else 1.0 if default else generator.choice([-0.1, 0.1], size)
    values = rounded(
        centre * 10 ** (generator.uniform(-1, 1, size) * _DECADES[0 if nearby else numbers % len(_DECADES)])
    )
    stays = (numbers == 0) | (is_usual & (generator.random(size) < 0.25))
    return np.where(stays, default if math.isfinite(default) else 1.0, values)


def within(generator: np.random.Generator, interval: Interval, size: int) -> Floats:
    """Evenly, or evenly in the logarithm, or at an end. With one end only, at any distance from it."""
    low, high = interval
    share, style = generator.random((2, size))
    if math.isinf(low) or math.isinf(high):
        end, direction = (low, 1) if math.isfinite(low) else (high, -1)
        values = end + direction * (abs(end) or 1) * 10 ** (7 * share - 4)
    else:
        values = low + share * (high - low)
        if low >= 0 or high <= 0:
            near, far = sorted(interval, key=abs)
            near = near or far * 1e-6
            values = np.where(style < 0.6, near * (far / near) ** share, values)
        values = np.where(style < 0.12, np.where(share < 0.5, low, high), values)
    width = (high - low) / max(abs(low), abs(high)) if math.isfinite(high - low) else 1
    return rounded(values, min(15, 6 - int(math.log10(width or 1)))).clip(low, high)


def growth_rates(generator: np.random.Generator, numbers: Indices) -> Floats:
    """From 1e-4 to 1e3 in size. One in four is negative, and a few are 0."""
    values = rounded(np.where(numbers % 4 == 3, -1, 1) * 10 ** generator.uniform(-4, 3, len(numbers)))
    return np.where(numbers % 61 == _ORDINARY, 0, values)


def positions(generator: np.random.Generator, numbers: Indices, half_widths: Floats, ends: Floats) -> Floats:
    """Anywhere on the domain, across the bump, and close to an edge. A few are 0."""
    size = len(numbers)
    side = generator.choice([-1, 1], size)
    anywhere = 10 ** generator.uniform(-2, 4, size) if np.isinf(ends).any() else ends * generator.random(size)
    across = half_widths * generator.uniform(0, 2, size)
    beside = half_widths * (1 + generator.choice([-1, 1], size) * 10 ** generator.uniform(-3, -0.3, size))
    values = rounded(side * np.choose(numbers % 5, [anywhere, across, anywhere, beside, anywhere]), 5)
    last = np.floor(1e5 * ends) / 1e5
    return np.where(numbers % 59 == _ORDINARY + 1, 0, values.clip(-last, last))
