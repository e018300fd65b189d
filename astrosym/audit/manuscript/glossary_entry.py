"""One of the manuscript's definitions."""

from dataclasses import dataclass

import sympy as sp

from astrosym.audit.manuscript.said import Spot
from astrosym.errors import InputError
from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.tex.lexer import TexToken


@dataclass(eq=False)
class GlossaryEntry:
    """What may be a definition: name(formals) = one side of the formula."""

    name: str
    formals: tuple[str, ...]
    spot: Spot
    start: TexToken
    formula: Formula | None = None
    side: int = 1
    value: sp.Expr | InputError | None = None
    # A name of the model's stays the model's, unless the manuscript is found to mean something else by it.
    is_active: bool = True
    # Whether a comment or the words give it. Its names are then the model's.
    is_given: bool = False
    # Whether it may hold only in a special case, so that no failure can be held against what uses it.
    is_tentative: bool = False
    # Whether it ends with its section.
    is_local: bool = False
    is_vouched_for: bool = False
    # Of an equation that defines no name: what its value is said to equal.
    left: sp.Expr | None = None
