"""Run every step, and rewrite generated/ and the figure that a step draws."""

import runpy
from pathlib import Path

from astrosym.plots.saving import save
from derivations.regenerate import FOLDER, regenerate

for script in sorted(Path(__file__).parent.glob("step*.py")):
    print(f"\n{script.stem}")
    if figure := runpy.run_path(str(script)).get("figure"):
        save(figure, FOLDER.parent / "docs" / "waves.png", False)
print(f"\nWrote {len(regenerate())} files to {FOLDER.name}/")
