"""The parameters that a caller of a generated package passes."""

import difflib
import keyword
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

Keywords = Mapping[str, ArrayLike]


def as_array(value: ArrayLike, name: str, kinds: str = "iufb") -> NDArray:
    array = np.asarray(value)
    if array.dtype.kind == "O" and not any(item is None for item in array.flat):
        array = array.astype(float)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be a {'' if 'c' in kinds else 'real '}number or an array of them")
    return array


def with_keywords(base: dict[str, NDArray], keywords: Keywords) -> dict[str, NDArray]:
    """A parameter named as one of Python's keywords takes an underscore."""
    given = {}
    for typed, value in keywords.items():
        bare = typed.removesuffix("_")
        name = bare if typed not in base and (keyword.iskeyword(bare) or bare == "case") else typed
        if name not in base:
            hint = "".join(f"; did you mean {near}?" for near in difflib.get_close_matches(typed, base, n=1))
            raise TypeError(f"unknown parameter {typed!r}{hint}")
        given[name] = as_array(value, name)
    return base | given
