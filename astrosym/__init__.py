"""Derive, generate and cross-check the bumps and Evans functions of neural fields with resources.

The names in `__all__`, and the packages in `astrosym.generated`, are the public API. All else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from astrosym.errors import InputError, NoBump
from astrosym.model.catalog import shipped_models
from astrosym.version import VERSION as __version__

if TYPE_CHECKING:
    from astrosym.analysis.boundaries import boundary
    from astrosym.analysis.bumps import analyze
    from astrosym.analysis.comparison import diff
    from astrosym.analysis.simulation import simulate_bump
    from astrosym.analysis.values import evans
    from astrosym.audit.auditing import audit_claims, verify
    from astrosym.checking.driver import check
    from astrosym.model.load import load_model
    from astrosym.model.starter import new_model
    from astrosym.paper.drawing import figures
    from astrosym.pipeline.export import write_code
    from astrosym.pipeline.stages import derive
    from astrosym.sweeps.driver import sweep
    from astrosym.sweeps.storage import open_sweep

__all__ = [
    "InputError",
    "NoBump",
    "__version__",
    "analyze",
    "audit_claims",
    "boundary",
    "check",
    "derive",
    "diff",
    "evans",
    "figures",
    "load_model",
    "new_model",
    "open_sweep",
    "shipped_models",
    "simulate_bump",
    "sweep",
    "verify",
    "write_code",
]

# Imported on first use: SymPy, numba and xarray each take about a second.
_HOMES = {
    "analyze": "analysis.bumps",
    "audit_claims": "audit.auditing",
    "boundary": "analysis.boundaries",
    "check": "checking.driver",
    "derive": "pipeline.stages",
    "diff": "analysis.comparison",
    "evans": "analysis.values",
    "figures": "paper.drawing",
    "load_model": "model.load",
    "new_model": "model.starter",
    "open_sweep": "sweeps.storage",
    "simulate_bump": "analysis.simulation",
    "sweep": "sweeps.driver",
    "verify": "audit.auditing",
    "write_code": "pipeline.export",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'astrosym' has no attribute {name!r}")
    return getattr(importlib.import_module(f"astrosym.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
