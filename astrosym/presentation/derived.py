"""A model's derived formulas as SymPy objects."""

from collections.abc import Iterator, Mapping

import sympy as sp

from astrosym.errors import unknown
from astrosym.model.equations import Equations
from astrosym.notation import names
from astrosym.notation.printing import as_latex, as_text
from astrosym.presentation.entries import CLOSED, IMPLICIT, QUADRATURE, TITLES, Entry, entries_of
from astrosym.presentation.smooth import SMOOTH_TITLES, smooth_entries, smooth_sorting
from astrosym.presentation.sorting import sorting_lines
from astrosym.presentation.text import entry_lines
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.smooth import SmoothDerivation


def any_entries(derivation: Derivation | SmoothDerivation, notation: Mapping[str, sp.Expr]) -> list[Entry]:
    return smooth_entries(derivation) if isinstance(derivation, SmoothDerivation) else entries_of(derivation, notation)


class Derived(Mapping[str, sp.Expr]):
    """Each derived quantity by name. A closed form gives its formula, and an implicit one its equation."""

    def __init__(self, name: str, derivation: Derivation | SmoothDerivation, notation: Mapping[str, sp.Expr]) -> None:
        self.name = name
        self._derivation, self._notation = derivation, notation
        self._is_smooth = isinstance(derivation, SmoothDerivation)
        self._entries = {entry.name: entry for entry in any_entries(derivation, notation)}

    def _entry(self, name: str) -> Entry:
        aliases = {value.name: alias for alias, value in self._notation.items() if value.is_Symbol}
        found = names.find(name, self._entries) or names.find(aliases.get(name, name), self._entries)
        if found is None:
            raise KeyError(unknown(name, self._entries, "derived quantity"))
        return self._entries[found]

    def __getitem__(self, name: str) -> sp.Expr:
        entry = self._entry(name)
        return entry.right if entry.left.is_Symbol and entry.kind != IMPLICIT else self.equation(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def equation(self, name: str) -> sp.Eq:
        entry = self._entry(name)
        return sp.Eq(entry.left, entry.right, evaluate=False)

    def kind(self, name: str) -> str:
        """One of "closed form", "implicit" and "quadrature"."""
        return self._entry(name).kind

    def expanded(self, name: str) -> sp.Expr:
        """The formula with the named intermediates written out. Delta, mu and the rests stay as they are."""
        formula = self[name]
        for entry in reversed(self._entries.values()):
            if entry.section != "stationary" or entry.name.startswith(("w_", "g_")):
                known = entry.left.is_Symbol and entry.kind in (CLOSED, QUADRATURE)
                formula = formula.xreplace({entry.left: entry.right}) if known else formula
        return formula

    @property
    def formulas(self) -> dict[str, dict[str, str]]:
        """Each quantity's `left` and `right` side as text, and its `kind`: what `derive --json` prints."""
        return {
            name: {"left": as_text(entry.left), "right": as_text(entry.right), "kind": entry.kind}
            for name, entry in self._entries.items()
        }

    @property
    def sorting(self) -> list[str]:
        """How the fields were sorted into activity, local fields and pool."""
        equations = self._derivation.equations
        return sorting_lines(equations) if isinstance(equations, Equations) else smooth_sorting(equations)

    @property
    def wave_note(self) -> str:
        """What the formulas for travelling waves leave out, or why there are none."""
        if isinstance(self._derivation, SmoothDerivation):
            return "A smooth firing rate has no closed forms. `astrosym analyze` and `astrosym waves` solve these."
        if reason := self._derivation.numeric_waves:
            return f"Travelling waves have no closed form here, since {reason}. `astrosym waves` solves them."
        where = "They hold where the terms that vary with x are 0. " * bool(self._derivation.equations.varying)
        note = f"A root of these conditions is a wave only if U has the right sign everywhere. {where}"
        return f"{note}`astrosym waves` tests that." * bool(self._derivation.wave_conditions)

    @property
    def no_diffusion(self) -> "Derived | None":
        """The model at D = 0, where that is in the class."""
        whole = self._derivation
        variant = whole.no_diffusion if isinstance(whole, Derivation) else whole.limits.get("no_diffusion")
        return None if isinstance(variant, str | None) else Derived(self.name, variant, self._notation)

    def __str__(self) -> str:
        lines = []
        for section, title in (SMOOTH_TITLES if self._is_smooth else TITLES).items():
            entries = [entry for entry in self._entries.values() if entry.section == section]
            lines += ["", title, *(line for entry in entries for line in entry_lines(entry))] * bool(entries)
        return "\n".join(lines[1:])

    def __repr__(self) -> str:
        return f"<derivation of {self.name}: {', '.join(self)}>"

    def _repr_latex_(self) -> str:
        rows = (f"{as_latex(entry.left)} &= {as_latex(entry.right)}" for entry in self._entries.values())
        return "$$\\begin{aligned}" + " \\\\\n".join(rows) + "\\end{aligned}$$"
