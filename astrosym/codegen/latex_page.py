"""The parts of a LaTeX document: displays, sentences that hold symbols, and the table of symbols."""

import re
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from astrosym.codegen.latex_lines import Setter
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.symbolic.waves.conditions import WAVE_KINDS

FOR_AUDIT = "% astrosym: {}\n"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


class LatexPage:
    """It keeps each displayed formula as a piece."""

    def __init__(self, setter: Setter) -> None:
        self.setter, self.pieces = setter, dict[str, str]()

    def math(self, formula: sp.Basic) -> str:
        return f"${self.setter.printer(formula)}$"

    def in_words(self, text: str) -> str:
        """With each name between dollars as its symbol."""
        printer = self.setter.printer
        return re.sub(r"\$(\w+)\$( = \d+)?", lambda found: f"${printer.name(found[1])}{found[2] or ''}$", text)

    def display(self, left: sp.Expr, right: sp.Expr, stop: str = "") -> str:
        return _equation(_with_stop(self.setter.aligned(left, right), stop))

    def sentence(self, sides: Sequence[tuple[sp.Expr, sp.Expr]]) -> Iterator[str]:
        """Displays that end a sentence."""
        yield from (self.display(*pair, ",."[k == len(sides)]) for k, pair in enumerate(sides, 1))

    def displays(self, lines: Sequence[SheetLine], prefix: str = "", has_remarks: bool = True) -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            formula, stem = self.setter.aligned(line.left, line.right), prefix + line.name
            stem += "".join(f"_at_{name}_{value}" for name, value in line.where)
            # Some file systems do not tell q_in from Q_in.
            while stem.lower() in map(str.lower, self.pieces):
                stem += "-"
            self.pieces[stem] = formula
            # Within a display, a comment to astrosym holds for that display alone.
            advice = [f"set {name}={value}" for name, value in line.where]
            is_a_transform = any(each.limits[0][-1] == sp.oo for each in line.right.atoms(sp.Integral))
            advice += ["assume lambda > 0"] * (is_a_transform and line.section == "layers")
            text = "".join(map(FOR_AUDIT.format, advice)) + _with_stop(formula, ",."[number == len(lines)])
            remark = line.remark if has_remarks or line.where else ""
            yield f"\\emph{{({self.in_words(remark)})}}\n" * bool(remark) + _equation(text)

    def unnumbered(self, sides: Sequence[tuple[sp.Expr, sp.Expr]], stop: str = ".") -> str:
        """For equations in an arbitrary or unknown function. They claim no value, so no audit could judge them."""
        stops = [*"," * (len(sides) - 1), stop]
        rows = (_with_stop(self.setter.aligned(*pair), end).strip() for pair, end in zip(sides, stops, strict=True))
        return "\\begin{center}" + " \\\\[4pt]\n".join(f"$\\displaystyle {row}$" for row in rows) + "\\end{center}"

    def plain_sections(self, sheet: Sheet, prefix: str = "", sections: Sequence[str] = ()) -> Iterator[str]:
        """The formulas under their titles, with no argument. With a `prefix`, they are parts of one section."""
        for section in sections or sheet.titles:
            if chosen := [line for line in sheet.lines if line.section == section]:
                yield f"\\{'subsection*' if prefix else 'section'}{{{sheet.titles[section]}}}"
                yield FOR_AUDIT.format(f"wave {section}").rstrip() * (section in WAVE_KINDS)
                yield from self.displays(chosen, prefix)

    def symbol_table(self, symbols: Sequence[Printed], further: Sequence[tuple[str, str]] = ()) -> str:
        """`further` are symbols and meanings that are already LaTeX."""
        printer = self.setter.printer
        rows = [(printer.name(each.name), self.in_words(each.meaning)) for each in symbols]
        for part, owner in self.setter.parts.items():
            whole = f"the formula for {self.math(owner)}" if owner != 0 else "a stationary condition"
            rows.append((printer(part), f"a part of {whole} that is too wide for one line, and is given below it"))
        row = r"\hangindent=28mm \makebox[28mm][l]{{${}$}}{}.\par"
        return "\n".join(row.format(name, meaning[:1].upper() + meaning[1:]) for name, meaning in (*rows, *further))


def _equation(formula: str) -> str:
    return f"\\begin{{equation}}\n{formula}\\end{{equation}}"


def _with_stop(formula: str, stop: str) -> str:
    return formula.removesuffix("\n\\end{aligned}\n") + f"{stop}\n\\end{{aligned}}\n"
