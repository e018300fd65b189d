"""How a manuscript uses each name, all through: as a function, a field or a factor."""

import re
from collections import Counter
from collections.abc import Iterable

from astrosym.notation.manuscript.symbols import PLACES, Lexicon, Name, Use, after_blanks, bare_names, read_name
from astrosym.notation.manuscript.tree import Nodes, TexNode, source, split, without_blanks

CONVOLVED = ("*", r"\ast", r"\star", r"\otimes", r"\circledast")
_PLAIN = Lexicon()
_POINT = re.compile(r"(?:[-+]|\\pm|\\mp)?\s*(?:[\d.]+|\\infty|\\cdot)?")
_NAME = r"(\\?[A-Za-z]+\}?(?:_(?:\{[^{}]*\}|\w))?)"
_IN_TIME = re.compile(
    rf"(?:\\partial_\{{?t\}}?|\\dot)\s*\{{?\s*{_NAME}(?![\w^}}])|(?:\\partial|d)\s*{_NAME}\}}?\{{(?:\\partial|d)\s*t\}}"
)
_WAVES = (r"\cos", r"\sin", r"\exp")
_STEPS = ("H", "Theta", "delta")


class NameUses(Lexicon):
    def __init__(self, formulas: Iterable[Nodes]) -> None:
        # How often a name has no bracket, and how often one that can only hold arguments.
        self.bare, self.applied = Counter[str](), Counter[str]()
        self.seen, self.primed, self.of_places, self.fields = (set[str]() for _ in range(4))
        for nodes in formulas:
            self._note(nodes)
            typed = (found[1] or found[2] for found in _IN_TIME.finditer(source(nodes)))
            self.fields |= {re.sub(r"\\var(?!phi)|\\(?:rm|mathrm)|[\\{} ]", "", each) for each in typed}
        self.fields |= {name[:-2] for name in self.seen if name.endswith("_t") and name[:-2] in self.seen}

    def _note(self, nodes: Nodes, is_a_phase: bool = False) -> None:
        index = 0
        while index < len(nodes):
            name = read_name(nodes, index, _PLAIN)
            if name is None:
                follows_a_wave = source(without_blanks(nodes[max(0, index - 2) : index])[-1:]) in _WAVES
                self._note(nodes[index].items or (), is_a_phase or follows_a_wave)
                index += 1
                continue
            self._note(name.power, name.text == "e")
            self.seen.add(name.text)
            # U' is a derivative, where k' would be another variable.
            self.primed |= set(re.findall(r"^((?:[A-Z]|psi|phi|varphi|Psi|Phi)(?:_[a-z])?)(?:_prime)+$", name.text))
            following = nodes[after_blanks(nodes, name.end) :][:1]
            if following and following[0].text in CONVOLVED:
                self.applied[name.text] += 1
                self.of_places.add(name.text)
            elif following and _may_hold_arguments(following[0], name, is_a_phase):
                self._note_bracket(name.text, without_blanks(following[0].items or ()), bool(name.primes))
            else:
                self.bare[name.text] += 1
            index = name.end

    def _note_bracket(self, name: str, inner: Nodes, has_primes: bool) -> None:
        items = split([node for node in inner if node.text not in ("|", r"\lvert", r"\rvert")], ",")
        terms = [bare_names(each, _PLAIN) for each in split(items[0], "-")]
        is_at_a_place = all(each and each[0].removesuffix("_prime") in PLACES for each in terms)
        is_shifted = name in _STEPS and len(terms) == 2 and source(items[0][:1]) != "1"
        if has_primes or len(items) > 1 or is_at_a_place or is_shifted or _is_one_value(items[0]):
            self.applied[name] += 1
            self.of_places |= {name} if is_at_a_place or is_shifted else set()
            self.fields |= {name} if len(items) == 2 and source(items[1]) == "t" else set()

    def use(self, name: str) -> Use:
        if (name in self.fields and not (name in _STEPS and name in self.of_places)) or (
            name in self.primed and not self.applied[name]
        ):
            return Use.FIELD
        if self.applied[name]:
            return Use.FUNCTION if name in self.of_places or self.applied[name] >= self.bare[name] else Use.DEPENDENT
        return Use.FACTOR if self.bare[name] and not re.search(r"_(t+|x+|(xi)+)$|^[de]$", name) else Use.UNKNOWN


def _may_hold_arguments(bracket: TexNode, name: Name, is_a_phase: bool) -> bool:
    """f[u(x)] is a value, as f(u(x)) is. In a phase or an exponent, the κ of κ(t - s) is a factor."""
    inner = without_blanks(bracket.items or ())
    if source(name.power) not in ("", "2") or (is_a_phase and len(split(inner, "-")) > 1 and not name.primes):
        return False
    return bracket.text == "(" or (bracket.text == "[" and (name.text in _STEPS or _is_one_value(inner)))


def _is_one_value(nodes: Nodes) -> bool:
    """A number, a name with its sign, or a function's value."""
    start = next((k for k, node in enumerate(nodes) if not _POINT.fullmatch(node.text)), len(nodes))
    name = read_name(nodes, start, _PLAIN) if start < len(nodes) else None
    if name is None:
        return start == len(nodes) > 0 and not any(node.text in "+-" for node in nodes[1:])
    is_signed = any(node.text in "+-" for node in nodes[1:start])
    return not is_signed and not name.power and [node.text for node in nodes[name.end :]] in ([], ["("])
