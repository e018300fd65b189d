import pytest

from astrosym.checking import against_waves


@pytest.fixture(autouse=True)
def _short_wave_simulations(request, monkeypatch):
    """Waves that need more are skipped, apart from those that test_waves.py is about."""
    if request.path.name != "test_waves.py":
        monkeypatch.setattr(against_waves, "_BUDGET", 3e8)
