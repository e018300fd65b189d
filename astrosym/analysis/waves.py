"""`waves`: every travelling pulse and front of a model, and its stability."""

from astrosym.analysis.backend import Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Waves
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings


def waves(model: Source = DEFAULT, parameters: Settings | None = None) -> Waves:
    """Find the travelling pulses and fronts of a model, and judge their stability.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.

    Returns
    -------
    Waves
        Its `waves` come slowest first. `searched` and `caveats` say what the search covered.

    Examples
    --------
    >>> [wave.verdict for wave in astrosym.waves("recovery_pulses").waves]
    ['unstable', 'stable']
    """
    backend = load_backend(model, parameters)
    found, searched, note, caveats = backend.waves()
    return Waves(backend.name, backend.floats, [wave.report for wave in found], searched, note, caveats)
