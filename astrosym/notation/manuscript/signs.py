r"""The ± of a formula, and the indices that stand for it, as in \sum_{s=\pm} Q_s \psi(s\Delta)."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.symbols import scripts
from astrosym.notation.manuscript.tree import Nodes, TexNode, source, without_blanks

# A node whose text starts with this is a whole number that an index stood for.
NUMBER = "="
_BOTH_SIGNS = re.compile(r"(?:(\\?[a-z]+)(?:=|\\in))?(?:\\pm1?|\\\{(?:\\pm1?|\+1?,-1?|-1?,\+1?|1,-1|-1,1)\\\})")


def sign_index(nodes: Nodes) -> str | None:
    r"""The letter in `s = \pm 1`, or "" for a bare ±. None if the nodes say something else."""
    found = _BOTH_SIGNS.fullmatch(source(without_blanks(nodes)).replace(" ", ""))
    return (found[1] or "") if found else None


def _walk(nodes: Nodes) -> Iterator[tuple[TexNode, bool, bool]]:
    """Each node, whether it is a subscript, and whether it is out of reach: in a word or in the range of a sum."""
    protected = 0
    for index, node in enumerate(nodes):
        before = [each.text for each in without_blanks(nodes[max(0, index - 2) : index])][-1:] or [""]
        is_word = bool(re.match(r"\\(?:mathrm|mathit|text|operatorname)|\^$", before[0]))
        is_word &= before[0] != "^" or node.items is None and node.text not in (r"\pm", r"\mp")
        is_word |= node.text == "{" and source(node.items or ()).startswith(r"\rm")
        yield node, before[0] == "_", is_word or index < protected
        if node.text == r"\sum":
            ranges, protected = scripts(nodes, index + 1)
            # A sum over a bare ± keeps every ± after it to itself.
            protected = len(nodes) if sign_index(ranges.get("_", ())) == "" else protected


def with_value(nodes: Nodes, letter: str, value: int, is_sign: bool, in_subscript: bool = False) -> list[TexNode]:
    """With the index, or with ± and ∓ if the letter is empty, at one value."""
    result = []
    for node, is_subscript, is_protected in _walk(nodes):
        if is_protected:
            result.append(node)
        elif node.items is not None:
            inner = with_value(node.items, letter, value, is_sign, in_subscript or is_subscript)
            result.append(replace(node, items=tuple(inner)))
        elif not letter and node.text in (r"\pm", r"\mp"):
            result.append(replace(node, text="+" if (value > 0) == (node.text == r"\pm") else "-"))
        elif node.text == letter and (is_subscript or in_subscript):
            result.append(replace(node, text="-+"[value > 0] if is_sign else str(value)))
        else:
            result.append(replace(node, text=f"{NUMBER}{value}") if node.text == letter else node)
    return result


def indices_in(nodes: Nodes) -> set[str]:
    """The letters that a sum runs over both signs."""
    found = {sign_index(scripts(nodes, k + 1)[0].get("_", ())) for k, node in enumerate(nodes) if node.text == r"\sum"}
    return {each for each in found if each}.union(*(indices_in(node.items or ()) for node in nodes))


def each_sign(formula: Formula, indices: Collection[str]) -> list[Formula]:
    """With the upper signs and with the lower. `indices` are the letters that the manuscript uses for a sign."""
    stated = [letter for each in formula.conditions if (letter := sign_index(each))]
    conditions = [each for each in formula.conditions if not sign_index(each)]
    subscript = re.match(r"[^=]*?_\{?([a-z])(?![a-z])", source(formula.sides[0]))
    if subscript and subscript[1] in indices and not indices_in(formula.nodes):
        stated.append(subscript[1])

    def at(value: int) -> Formula:
        nodes, *others = formula.nodes, *conditions
        for letter in ("", *stated):
            nodes, *others = (with_value(each, letter, value, True) for each in (nodes, *others))
        return replace(formula, nodes=nodes, conditions=others)

    upper, lower = at(1), at(-1)
    return [upper] if upper == lower else [upper, lower]
