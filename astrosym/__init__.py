"""Derive, generate and cross-check the bumps and Evans functions of neural fields with resources.

The names in `__all__`, and the packages in `astrosym.generated`, are the public API. All else may change.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from astrosym.errors import InputError, NoBump
from astrosym.model.catalog import DEFAULT, shipped_models
from astrosym.results import plotters
from astrosym.version import VERSION as __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from astrosym.analysis.boundaries import boundary
    from astrosym.analysis.bumps import analyze
    from astrosym.analysis.comparison import diff
    from astrosym.analysis.evans_values import evans
    from astrosym.analysis.simulation import simulate_bump
    from astrosym.analysis.states import states
    from astrosym.analysis.waves import waves
    from astrosym.audit.driver import Audit, verify
    from astrosym.audit.manuscript.driver import audit_manuscript
    from astrosym.audit.manuscript.own_model.new_model import new_model
    from astrosym.calculus.formulas import derive
    from astrosym.checking.results import CheckReport
    from astrosym.model.loading import load_model
    from astrosym.model.model_file import ModelLike
    from astrosym.model.settings import Settings
    from astrosym.paper.figure_files import figures
    from astrosym.sweeps.branches import branch
    from astrosym.sweeps.driver import sweep
    from astrosym.sweeps.run_files import open_run
    from astrosym.sweeps.runs import run
    from astrosym.sweeps.storage import open_sweep
    from astrosym.sweeps.wandering import wander

__all__ = [
    "InputError",
    "NoBump",
    "__version__",
    "analyze",
    "audit_claims",
    "audit_manuscript",
    "boundary",
    "branch",
    "check",
    "derive",
    "diff",
    "evans",
    "figures",
    "load_model",
    "new_model",
    "open_run",
    "open_sweep",
    "run",
    "shipped_models",
    "simulate_bump",
    "states",
    "sweep",
    "verify",
    "wander",
    "waves",
    "write_code",
]

# Imported on first use: SymPy, numba and xarray each take about a second.
_HOMES = {
    "analyze": "analysis.bumps",
    "audit_manuscript": "audit.manuscript.driver",
    "boundary": "analysis.boundaries",
    "branch": "sweeps.branches",
    "derive": "calculus.formulas",
    "diff": "analysis.comparison",
    "evans": "analysis.evans_values",
    "figures": "paper.figure_files",
    "load_model": "model.loading",
    "new_model": "audit.manuscript.own_model.new_model",
    "open_run": "sweeps.run_files",
    "open_sweep": "sweeps.storage",
    "run": "sweeps.runs",
    "simulate_bump": "analysis.simulation",
    "states": "analysis.states",
    "sweep": "sweeps.driver",
    "verify": "audit.driver",
    "wander": "sweeps.wandering",
    "waves": "analysis.waves",
}


# These three hand the paper's extras and evidence down to packages that know no paper.
def write_code(
    model: ModelLike = DEFAULT,
    parameters: Settings | None = None,
    *,
    out: str | PathLike[str],
    targets: Sequence[str] = ("numpy",),
    force: bool = False,
) -> list[Path]:
    """Generate code for a model.

    Any other target that astrosym wrote there is written again too, so that the folder holds one model.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    out : path
        The files go into out/<name>/.
    targets : sequence of str, optional
        Any of "numpy", "c", "matlab" and "latex".
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.

    Returns
    -------
    list of Path
        The files that were written.
    """
    from astrosym.paper.extras import paper_extras
    from astrosym.pipeline.export import write_targets

    return write_targets(model, parameters, out, targets, force, paper_extras)


def check(
    model: ModelLike = DEFAULT, parameters: Settings | None = None, *, progress: Callable[[float], None] | None = None
) -> CheckReport:
    """Derive afresh, and compare the generated code with independent solvers and a simulator.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    CheckReport
        Whether it `passed`, each of the `checks` with its error, and what was `skipped`.
    """
    from astrosym.checking.driver import check_model
    from astrosym.paper.extras import paper_extras

    return check_model(model, parameters, progress, paper_extras)


def audit_claims(
    claims: str | PathLike[str] | None = None,
    parameters: Settings | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> Audit:
    """Judge every claim in a file.

    Parameters
    ----------
    claims : path, optional
        A file of claims. By default, those of the paper.
    parameters : mapping, optional
        Values to hold fixed in each formula.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Audit
        The `claims`, each with its verdict and evidence.
    """
    from astrosym.audit.driver import audit_file
    from astrosym.paper.evidence import CLAIMS, EVIDENCE

    return audit_file(CLAIMS if claims is None else Path(claims), parameters, progress, EVIDENCE)


def _plot(result: object, axes: Axes | None) -> Axes:
    from astrosym.plots.results import plot

    return plot(result, axes)


plotters.append(_plot)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'astrosym' has no attribute {name!r}")
    return getattr(importlib.import_module(f"astrosym.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
