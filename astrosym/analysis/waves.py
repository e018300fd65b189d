"""`waves`: every travelling pulse and front of a model, and its stability."""

from astrosym.analysis.backend import Source
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Waves
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings


def waves(model: Source = DEFAULT, parameters: Settings | None = None) -> Waves:
    """DOC"""
    backend = load_backend(model, parameters)
    found, searched, note, caveats = backend.waves()
    return Waves(backend.name, backend.floats, [wave.report for wave in found], searched, note, caveats)
