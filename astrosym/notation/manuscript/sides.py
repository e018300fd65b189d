"""One side of a manuscript's formula -> SymPy, with names that mean nothing yet.

Each name, value, integral, derivative and sum is read here, and handed to the formula reader as one constant.
"""

import re
from dataclasses import replace

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.errors import InputError
from astrosym.notation import arithmetic, operations
from astrosym.notation.manuscript.conditions import cases_in, conditions_in
from astrosym.notation.manuscript.operators import OperatorReader, Read
from astrosym.notation.manuscript.signs import NUMBER
from astrosym.notation.manuscript.survey import CONVOLVED
from astrosym.notation.manuscript.symbols import (
    PLACES,
    Lexicon,
    Name,
    Use,
    after_blanks,
    bare_names,
    is_function,
    read_name,
    scripts,
)
from astrosym.notation.manuscript.tree import (
    GAP,
    ROW,
    THIN,
    Nodes,
    TexNode,
    parts_terms,
    source,
    split,
    term_end,
    texts,
    without_blanks,
)
from astrosym.notation.operations import INFINITY, PRIME, At, Slope, symbol
from astrosym.notation.printing import as_text
from astrosym.notation.reader import read_value
from astrosym.notation.spellings import FUNCTIONS
from astrosym.notation.statement import Relations
from astrosym.notation.tex.lexer import joined

_IDENTITIES = ("I", "I_bf", "I_cal", "Id", "I_2", "I_bf_2")
_BARS = ("|", r"\rvert")
_NOT_READ = {
    r"\prod": "a product over an index",
    r"\iint": "a double integral",
    **dict.fromkeys((r"\dots", r"\cdots", r"\ldots"), "an ellipsis"),
    ",": "a list",
}


class SideReader:
    def __init__(self, lexicon: Lexicon, whole: Nodes = ()) -> None:
        self.lexicon, self.scope, self.whole = lexicon, dict[str, sp.Expr](), whole
        self.among_matrices = bool(re.search(r"matrix\}|det\b", source(whole)))
        self.operators = OperatorReader(self)

    def read(self, nodes: Nodes) -> sp.Expr:
        """A number, a formula or a matrix."""
        text = self._text(nodes) + r" \relax"
        used = {name: self.scope[name] for name in re.findall(r"Z[0-9]+", text)}
        # Most mathematics within the text is one name.
        if (lone := used.get(text.removesuffix(r"\relax").strip())) is not None and lone != symbol(_IDENTITIES[1]):
            return lone
        identities = [name for name, value in used.items() if value == symbol(_IDENTITIES[1])]
        size = max((value.rows for value in used.values() if arithmetic.is_matrix(value)), default=2)
        try:
            with distribute(False):
                return read_value(text, used | dict.fromkeys(identities, sp.ImmutableMatrix(sp.eye(size))))
        except InputError as error:
            cause = re.sub(r" \(column \d+\)\n.*", "", str(error), flags=re.DOTALL)
            raise InputError(re.sub("Z[0-9]+", lambda held: as_text(used[held[0]]), cause)) from None

    def scalar(self, nodes: Nodes) -> sp.Expr:
        if arithmetic.is_matrix(value := self.read(nodes)):
            raise InputError("a matrix cannot stand here")
        return value

    def conditions(self, nodes: Nodes) -> list[Relations]:
        return conditions_in(self, nodes)

    def _held(self, value: sp.Expr) -> str:
        self.scope[name := f"Z{len(self.scope)}"] = value
        return f" {name} "

    def _text(self, nodes: Nodes) -> str:
        pieces, index = list[str](), 0
        if (taken := self._taken_at(nodes)) is not None:
            return taken
        while index < len(nodes):
            node = nodes[index]
            if node.text in _NOT_READ:
                raise InputError(f"it holds {_NOT_READ[node.text]}")
            if found := self._operation(nodes, index):
                pieces.append(self._held(found[0]))
                index = found[1] - 1
            elif node.text[1:] in FUNCTIONS and node.text[0] == "\\":
                text, index = self._function(nodes, index)
                pieces.append(text)
                continue
            elif name := read_name(nodes, index, self.lexicon):
                text, index = self._named(name, nodes)
                pieces.append(text)
                continue
            elif node.items is not None:
                pieces.append(self._group(node, "".join(pieces[-2:])))
            else:
                pieces.append(node.text)
            index += 1
        return joined(pieces)

    def _group(self, node: TexNode, before: str) -> str:
        items = node.items or ()
        if not node.closer:
            raise InputError("a bracket is not closed")
        if node.text.startswith(r"\begin") and re.search("matrix|array", node.text):
            rows = [row for row in split(items, ROW) if without_blanks(row)]
            cells = ROW.join("&".join(map(self._text, split(row, "&"))) for row in rows)
            name = "vmatrix" if "vmatrix" in node.text else "pmatrix"
            return rf"\begin{{{name}}}{cells}\end{{{name}}}"
        inner = [each for each in items if each.text not in (ROW, "&", GAP, r"\nonumber", r"\label")]
        if re.search(r"max|min", before):
            return "(" + ",".join(map(self._text, split(inner, ","))) + ")"
        opener, closer = ("(", ")") if node.text.startswith(r"\begin") else (node.text, node.closer)
        return joined([opener, self._text(inner), closer])

    def _operation(self, nodes: Nodes, index: int) -> Read | None:
        node = nodes[index]
        if node.text.startswith(NUMBER) and node.text[1:].lstrip("-").isdigit():
            return sp.Integer(node.text[1:]), index + 1
        if re.fullmatch(r"\\begin\{d?cases\*?\}", node.text):
            return cases_in(self, node), index + 1
        if node.text == r"\langle":
            return operations.Mean(self.scalar(node.items or ())), index + 1
        if node.text == r"\infty":
            return INFINITY, index + 1
        is_taken_here = node.text in "([" and node.items and _is_here(nodes, index + 1)
        # (w * f)(x, t) is the value here and now.
        if is_taken_here and (value := self.read(node.items or ())).has(operations.Convolution):
            return value, after_blanks(nodes, index + 1) + 1
        if node.text in ("(", "[", r"\{"):
            marks, end = scripts(nodes, index + 1)
            if node.text != r"\{" and list(map(source, marks.values())) == ["+"]:
                return sp.Max(self.scalar(node.items or ()), 0, evaluate=False), end
            if node.closer and marks.keys() in ({"_", "^"}, {"'"}):
                return self._marked(self.scalar(node.items or ()), marks), end
        return self.operators.read(nodes, index)

    def _marked(self, value: sp.Expr, marks: dict[str, Nodes]) -> sp.Expr:
        """[F]', or [F]_a^b."""
        if "'" in marks:
            variable = self._running(value)
            for _ in marks["'"]:
                value = Slope(value, variable)
            return value
        ends = [split(marks[mark], "=") for mark in "_^"]
        named = bare_names(ends[0][0], self.lexicon) if len(ends[0]) == 2 else None
        variable = symbol(named[0]) if named else self._running(value, self.whole)
        low, high = (At(value, variable, self.scalar(end[-1])) for end in ends)
        return high - low

    def _running(self, value: sp.Expr, integrals: Nodes = ()) -> sp.Symbol:
        """The variable that is meant: that of the formula's integrals, or else the one place or name in the value."""
        after_a_d = {symbol(found) for found in re.findall(r"(?<![A-Za-z])d\}?\s*\{?\\?([a-z]+)", source(integrals))}
        own = value.free_symbols
        places = [{each for each in own if each.name in among} for among in (("x", "xi", "z"), PLACES)]
        if (found := next((each for each in (after_a_d & own, *places, own) if len(each) == 1), None)) is None:
            raise InputError("ambiguous: which is the variable of this bracket?")
        return found.pop()

    def _named(self, name: Name, nodes: Nodes) -> tuple[str, int]:
        """The name, or its value at the bracket that follows, and where that ends."""
        lexicon, text, end = self.lexicon, name.text, name.end
        raised = _with_whole_denominator(name.power) if text == "e" else name.power
        power = f"^{{{'T' if text != 'e' and _is_transpose(raised) else self._text(raised)}}}" if raised else ""
        text = "tr" if text in ("Tr", "trace") and not lexicon.is_declared(text) else text
        if is_function(text, lexicon):
            return rf" \operatorname{{{text}}}", end
        if text == "pi" or (text == "e" and not lexicon.is_declared("e")):
            return (r" \pi " if text == "pi" else " e") + power + " ", end
        if text == "1_bf":
            found, end = scripts(nodes, end)
            rows = [(sp.S.One, each) for each in self.conditions(found.get("_", ()))]
            return self._held(operations.cases_of([*rows, (sp.S.Zero, ())])), end + _is_here(nodes, end)
        stem, _, by = text.rpartition("_")
        varies = lexicon.use(stem) not in (Use.UNKNOWN, Use.CONSTANT, Use.FACTOR)
        if not (varies and re.fullmatch("t+|x+|(xi)+", by) and not lexicon.is_declared(text)):
            stem, by = text, ""
        matrix = lexicon.matrix(stem, self.among_matrices)
        formals = [symbol(each) for each in lexicon.formals(stem)] if matrix is not None and not name.primes else []
        arguments, end = self.arguments(stem, nodes, end, name.primes > 0, matrix is not None and len(formals) != 1)
        if matrix is not None:
            at = dict(zip(formals, arguments, strict=False))
            return self._held(matrix.applyfunc(lambda entry: arithmetic.replaced(entry, at))) + power, end
        if stem in _IDENTITIES and (self.among_matrices or "bf" in stem) and not lexicon.is_declared(stem):
            return self._held(symbol(_IDENTITIES[1])), end
        if arguments and source(name.power).strip() == "-1" and lexicon.use(stem) != Use.DEPENDENT:
            raise InputError(f"ambiguous: the inverse of {stem} or its reciprocal?")
        value = sp.Function(stem + PRIME * name.primes)(*arguments) if arguments or name.primes else symbol(stem)
        for letter in re.findall("xi|.", by):
            value = Slope(value, symbol(letter))
        following = after_blanks(nodes, end)
        if value.is_Symbol and lexicon.use(stem) == Use.FUNCTION and source(nodes[following:][:1]) in CONVOLVED:
            end = term_end(nodes, following + 1)
            value = operations.Convolution(value, self.scalar(nodes[following + 1 : end]))
        return self._held(value) + power, end

    def _function(self, nodes: Nodes, index: int) -> tuple[str, int]:
        r"""\sin^{-1} is arcsin, \sin^22b is sin²(2b), and \cos kx is cos(kx)."""
        command, (marks, after) = nodes[index].text, scripts(nodes, index + 1)
        if command in (r"\sin", r"\cos", r"\tan") and source(marks.get("^", ())) == "-1":
            return rf" \arc{command[1:]} ", after
        if source(marks.get("^", ())).isdigit():
            return f"{command}^{{{source(marks['^'])}}}", after
        if angle := self._angle(nodes, after_blanks(nodes, index + 1)):
            return f"{command}({self._text(nodes[index + 1 : angle])})", angle
        return command, index + 1

    def _angle(self, nodes: Nodes, start: int) -> int:
        r"""Where the kx of \cos kx ends, or the x of \cos x f(x). 0 if that is for the formula reader to say."""
        index, names = start, list[str]()
        while index < len(nodes) and len(names) < 3:
            name = read_name(nodes, index, self.lexicon)
            if names and self._ends_an_angle(nodes, index, names[-1]):
                return index
            if name and not (is_function(name.text, self.lexicon) or name.power):
                names, index = [*names, name.text], name.end
            elif nodes[index].text.isdigit() and not names:
                index += 1
            else:
                break
        following = source(nodes[after_blanks(nodes, index) :][:1])
        return index * (len(names) > 1 and names[-1] in PLACES and following[:1] not in ("(", "/"))

    def _ends_an_angle(self, nodes: Nodes, index: int, last: str) -> bool:
        """A function's value or an exponential does, after a place or a thin space."""
        start = next((k for k in range(index, len(nodes)) if nodes[k].text not in (" ", THIN)), None)
        name = None if start is None else read_name(nodes, start, self.lexicon)
        if name is None or not (last in PLACES or any(node.text == THIN for node in nodes[index:start])):
            return False
        is_applied = source(nodes[name.end :][:1])[:1] == "(" and self.lexicon.use(name.text) in (
            Use.FUNCTION,
            Use.FIELD,
        )
        return is_applied or (name.text == "e" and bool(name.power))

    def arguments(
        self, name: str, nodes: Nodes, end: int, has_primes: bool, is_matrix: bool
    ) -> tuple[list[sp.Expr], int]:
        """What the bracket after a name holds, if it is no factor, and where the name's value ends."""
        lexicon, use, start = self.lexicon, self.lexicon.use(name), after_blanks(nodes, end)
        is_spaced = source(nodes[start:][:1]) == THIN and use == Use.FUNCTION
        start = after_blanks(nodes, start + 1) if is_spaced else start
        if start == len(nodes) or use == Use.FACTOR or nodes[start].text not in ("([" if use == Use.FUNCTION else "("):
            return [], end
        inner = [
            replace(node, text=",") if node.text == ";" else node for node in without_blanks(nodes[start].items or ())
        ]
        items = split(inner, ",")
        terms = split([replace(node, text="+") if parts_terms(inner, k) else node for k, node in enumerate(inner)], "+")
        is_a_sum = len(terms) > 1 and len(items) == 1
        if is_matrix or (use == Use.CONSTANT and not has_primes):
            # μ(Δ) only says what μ depends on.
            if (bare := bare_names(inner, lexicon)) and (name == "lambda" or all(map(lexicon.is_the_models, bare))):
                return [], start + 1
            if is_a_sum or (lexicon.is_a_parameter(name) and len(items) == 1 and not bare):
                return [], end
            raise InputError(f"ambiguous: is {name}({source(inner)[:20]}) a value or a product?")
        lone = {each for term in terms for each in bare_names(term, lexicon) or ()}
        has_a_place = any(each.removesuffix("_prime") in ("x", "y", "z", "xi") for each in lone)
        has_a_field = len(items) == 1 and use == Use.FIELD and any(lexicon.use(each) == Use.FIELD for each in lone)
        is_applied = use == Use.FUNCTION or has_primes or (has_a_place and use != Use.DEPENDENT)
        if (has_a_field and not (has_a_place or has_primes)) or (is_a_sum and not is_applied):
            return [], end
        return [self.scalar(item) for item in items], start + 1

    def _taken_at(self, nodes: Nodes) -> str | None:
        r"""F|_{x = \Delta}, where F is the term that the bar ends."""
        for index, node in enumerate(nodes):
            found, end = scripts(nodes, index + 1) if node.text in _BARS else ({}, 0)
            parts = split(found.get("_", ()), "=")
            variable = bare_names(parts[0], self.lexicon) if len(parts) == 2 else None
            if variable or found.keys() == {"_", "^"}:
                start = max((k + 1 for k in range(index) if parts_terms(nodes, k)), default=0)
                value = self.scalar(nodes[start:index])
                is_one_place = variable and "^" not in found
                value = (
                    At(value, symbol(variable[0]), self.scalar(parts[1]))
                    if variable and is_one_place
                    else self._marked(value, found)
                )
                return self._text(nodes[:start]) + self._held(value) + self._text(nodes[end:])
        return None


def _with_whole_denominator(nodes: Nodes) -> Nodes:
    """In an exponent, x²/2σ² is x²/(2σ²)."""
    slashes = [index for index, node in enumerate(nodes) if node.text == "/"]
    if len(slashes) != 1 or any(parts_terms(nodes, k) for k in range(slashes[0] + 1, len(nodes))):
        return nodes
    above, below = nodes[: slashes[0] + 1], tuple(nodes[slashes[0] + 1 :])
    return (
        nodes
        if any(node.text in ("x", "y", "t", THIN) for node in below)
        else [*above, TexNode("(", above[0].start, below, ")")]
    )


def _is_transpose(power: Nodes) -> bool:
    return bool(
        re.fullmatch(r"(\\(mathrm|mathsf|rm))?\{?(T|\\top|\\intercal)\}?", "".join(texts(without_blanks(power))))
    )


def _is_here(nodes: Nodes, index: int) -> bool:
    return source(without_blanks(nodes[after_blanks(nodes, index) :][:1])).replace(" ", "") in ("(x)", "(x,t)")
