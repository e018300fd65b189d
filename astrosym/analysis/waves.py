"""`waves`: every travelling pulse and front of a model, and its stability."""

from functools import partial

from astrosym.analysis.backend import SolvedWave, Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Waves
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.results import Origin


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
        Its `waves` come by rising speed, which has its sign if a kernel is not even.
        `searched` and `caveats` say what the search covered.

    Examples
    --------
    >>> [wave.verdict for wave in astrosym.waves("recovery_pulses").waves]
    ['unstable', 'stable']
    """
    backend = load_backend(model, parameters, any_shape=True)
    found, searched, note, caveats = backend.waves()
    origins = (Origin(partial(_solved_again, backend.source, backend.values, k), wave) for k, wave in enumerate(found))
    reports = [wave.report.made_from(origin) for wave, origin in zip(found, origins, strict=True)]
    return Waves(backend.name, backend.floats, reports, searched, note, caveats)


def _solved_again(source: Source, values: Settings, index: int) -> SolvedWave:
    return load_backend(source, values, any_shape=True).waves().waves[index]
