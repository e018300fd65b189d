"""The names of a sweep's axes and results."""

from __future__ import annotations

import json
from collections.abc import Container
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

# What `branch` saves, after the parameter that it varied.
BRANCH_COLUMNS: dict[str, type] = {"branch": float, "kind": object, "speed": float, "half_width": float, "peak": float}
BRANCH_COLUMNS |= {"verdict": object, "converged": float, "event": object}
BRANCH_WORDS = (
    *("bump", "pulse", "front", "none", "fold", "drift", "hopf", "branch point", "verdict"),
    *("flat", "bumps", "pattern", "turing", "turing-hopf"),
)


def free_name(name: str, parameters: Container[str]) -> str:
    """A result gives way to a parameter of the same name."""
    return free_name(f"{name}_", parameters) if name in parameters else name


def axes_of(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name in next(iter(dataset.data_vars.values())).dims]


def result_of(dataset: xr.Dataset, name: str) -> xr.DataArray | None:
    return dataset.data_vars.get(free_name(name, [*axes_of(dataset), *json.loads(dataset.attrs["parameters"])]))
