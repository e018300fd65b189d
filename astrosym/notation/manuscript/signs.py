r"""The ± of a formula, and the indices that stand for it, as in \sum_{s=\pm} Q_s \psi(s\Delta)."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.symbols import scripts
from astrosym.notation.manuscript.tree import Nodes, TexNode, source, without_blanks

# A node whose text starts with this is a whole number that an index stood for.
NUMBER = "="
_BOTH_SIGNS = re.compile(r"(?:(\\?[a-z]+)(?:=|\\in))?(?:\\pm1?|\\\{(?:\\pm1?|\+1?,-1?|-1?,\+1?|1,-1|-1,1)\\\})")
_LABELS = re.compile(r"(?<![\w\\])([a-z](?:,[a-z])*)(?:\\in\\\{|=)([A-Za-z](?:,[A-Za-z]){1,3}(?![\w=(])|1,2(?![\d,]))")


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


def labels_in(text: str) -> dict[str, list[str]]:
    r"""The labels that each index runs over, as in `j, k \in \{e, i\}`."""
    found = _LABELS.finditer(
        re.sub(r"\\(?:mathrm|rm|text|,|q?quad)|(?<!\\)[{}]|\s", lambda mark: "&" * ("quad" in mark[0]), text)
    )
    return {letter: each[2].split(",") for each in found for letter in each[1].split(",") if letter not in each[2]}


def with_label(nodes: Nodes, letter: str, label: str, in_subscript: bool = False) -> list[TexNode]:
    """With an index that stands only in subscripts at one of its labels."""
    result = []
    for node, is_subscript, is_protected in _walk(nodes):
        is_below = (is_subscript or in_subscript) and not is_protected
        if node.items is not None and not is_protected:
            node = replace(node, items=tuple(with_label(node.items, letter, label, is_below)))
        result.append(replace(node, text=label) if node.text == letter and is_below else node)
    return result


def each_label(formula: Formula, labels: Mapping[str, list[str]]) -> list[Formula]:
    """For each label of the indices on its left side."""
    variants = [formula]
    for letter in list(labels)[:6]:
        if with_label(formula.sides[0], letter, "") != formula.sides[0] and len(variants) < 9:
            variants = [
                replace(
                    each,
                    nodes=with_label(each.nodes, letter, label),
                    conditions=[with_label(c, letter, label) for c in each.conditions],
                )
                for each in variants
                for label in labels[letter]
            ]
    return variants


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
