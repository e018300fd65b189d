"""Rewrite generated/, run every step, and with --figures also draw the figures that take minutes."""

import re
import runpy
import sys
from pathlib import Path

from astrosym.plots.saving import save
from derivations.regenerate import FOLDER, regenerate

# First, since the steps import it.
print(f"Wrote {len(regenerate())} files to {FOLDER.name}/")
for script in sorted(Path(__file__).parent.glob("step*.py"), key=lambda path: int(re.findall(r"\d+", path.name)[0])):
    print(f"\n{script.stem}")
    names = runpy.run_path(str(script))
    if "figure" in names:
        save(names["figure"], FOLDER.parent / "docs" / "waves.png", False)
    if "draw" in names and "--figures" in sys.argv:
        save(names["draw"](), FOLDER.parent / "docs" / names["PICTURE"], False)
