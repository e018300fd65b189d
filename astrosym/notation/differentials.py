"""A stochastic equation as papers print it, du = (...) dt + g dW, into names that the reader knows."""

import re
from collections.abc import Collection, Mapping

from astrosym.notation import names
from astrosym.notation.calculus import DIFFERENTIAL, NAME, plain_name

TIME_STEP = "dt"
_LEAD = rf"(?:(?<![A-Za-z_\\])|(?=\\)){DIFFERENTIAL}\s*"
_ARGUMENTS = r"(?:\s*(?:\\left)?\([^()]*\))?"


def with_rate_on_the_left(left: str, right: str, taken: Collection[str]) -> str:
    """`tau du` is `tau u_t` if the right side has a dt. Any other left side stays as it is."""
    found = re.search(rf"{_LEAD}(?P<name>{NAME})(?P<arguments>{_ARGUMENTS})\s*$", left)
    if (
        not found
        or "/" in left[: found.start()]
        or names.find(TIME_STEP, taken)
        or not re.search(rf"{_LEAD}t\b", right)
    ):
        return left
    return f"{left[: found.start()]} {plain_name(found['name'])}_t{found['arguments']}"


def with_named_differentials(right: str, noises: Mapping[str, str]) -> str:
    """With dt as a name, and each dW as its noise. `noises` gives that for each W."""

    def named(found: re.Match[str]) -> str:
        name = plain_name(found["name"])
        known = names.find(name, noises) or names.find(name.removesuffix("_t"), noises)
        return f" {TIME_STEP} " if name == "t" else f" {noises[known]}" if known else found[0]

    return re.sub(rf"{_LEAD}(?P<name>{NAME})", named, right)
