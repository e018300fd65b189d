"""`figures`: the paper's figures 2 to 7, from our own computation."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from astrosym.analysis.loading import load_step_backend
from astrosym.errors import InputError, NoBump, require_choice
from astrosym.files import write_files
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings, read_settings
from astrosym.paper import bump_figures, diagram_figures
from astrosym.plots.saving import rendered, require_picture

_MOST_POINTS = 500


def figures(
    out: str | PathLike[str],
    parameters: Settings | None = None,
    *,
    format: str = "png",
    points: int = 50,
    force: bool = False,
    progress: Callable[[float], None] | None = None,
) -> list[Path]:
    """Redraw the paper's figures 2 to 7.

    Parameters
    ----------
    out : path
        The folder to write to.
    parameters : mapping, optional
        Values that replace those that a figure holds fixed.
    format : {"png", "pdf", "svg"}, optional
    points : int, optional
        The points along each axis of the simulated diagrams.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    list of Path
        The files that were written.
    """
    suffix = "." + require_choice(format.lower(), ("png", "pdf", "svg"), "format")
    if not 2 <= points <= _MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {_MOST_POINTS}")
    changed = dict(read_settings(parameters or {}, load_step_backend(DEFAULT, parameters).values))
    makers = {
        2: lambda: bump_figures.stationary(changed),
        3: lambda: bump_figures.perturbations(changed),
        4: lambda: bump_figures.kicked(changed),
        5: lambda: diagram_figures.phase_diagrams(changed, points),
        6: lambda: diagram_figures.strong_diffusion(changed, points),
        7: lambda: bump_figures.mechanism(changed),
    }
    paths = {number: Path(out) / f"figure{number}{suffix}" for number in makers}
    for path in paths.values():
        require_picture(path, force)
    pictures = {}
    for number, make in makers.items():
        try:
            pictures[paths[number]] = rendered(make(), suffix)
        except NoBump as reason:
            raise InputError(f"cannot draw figure {number}: {reason}") from None
        if progress:
            progress(len(pictures) / len(makers))
    return write_files(pictures, force)
