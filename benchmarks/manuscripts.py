"""`audit FILE.tex`, each time in a process of its own."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import command_row, timed
from benchmarks.measuring import Row, at_most

# No two sections are alike, so nothing that is kept from one serves another.
_SECTION = r"""
\section{Part NUMBER}
With $k = NUMBER \Delta/\pi$, the stationary bump has
\[ k (1 - c_0) = NUMBER A_0 = \frac{NUMBER \beta c_0}{\gamma (1 - c_0)}, \]
\[ NUMBER\, U(x) = NUMBER c_0 \int_{-\Delta}^{\Delta} \cos(x - y) \, dy, \]
\[ \mu\, U'(\pm\Delta) + NUMBER = NUMBER \mp 1, \]
\[ Z_{NUMBER} = Y + NUMBER. \]
"""


def _audit_of_sections(folder: str, count: int) -> float:
    text = "".join(_SECTION.replace("NUMBER", str(number)) for number in range(2, count + 2))
    (Path(folder) / "long.tex").write_text(text)
    return timed(folder, "audit", "long.tex", "--model", "astrocyte", "--set", "R_tot=1")[0]


def manuscripts() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        if paper := os.environ.get("ASTROSYM_PAPER"):
            measured = timed(folder, "audit", str(Path(paper).resolve()), status=1)
            yield command_row("audit the paper's .tex file", measured, 45)
        _, few, many = (_audit_of_sections(folder, count) for count in (1, 20, 200))
        yield at_most("ten times the displays: factor in time", many / few, 12, detail=f"{few:.1f} s for 80")
