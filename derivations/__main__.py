"""Run every step, and rewrite generated/."""

import runpy
from pathlib import Path

from derivations.regenerate import FOLDER, regenerate

for script in sorted(Path(__file__).parent.glob("step*.py")):
    print(f"\n{script.stem}")
    runpy.run_path(str(script))
print(f"\nWrote {len(regenerate())} files to {FOLDER.name}/")
