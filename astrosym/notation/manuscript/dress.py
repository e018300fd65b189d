r"""What stands round an equation and claims nothing: its domain, its noise, the dot in f(\cdot), the ring in f∘u."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from astrosym.notation.manuscript.passages import Passage
from astrosym.notation.manuscript.symbols import Lexicon, after_blanks, bare_names, read_name
from astrosym.notation.manuscript.tree import GAP, LABEL, UNNUMBERED, Nodes, TexNode, source, split, without_blanks

WORDS = "words"
_NAME = r"\\?[A-Za-z]+'?"
_SET = r"(?:\\(?:mathbb|mathcal|mathbf|mathscr)\{?[A-Z]\}?|\\Omega|[DRS]|\\Re)(?:[_^](?:\{[^{}]*\}|\\?\w|\+)){0,2}"
_INTERVAL = r"[(\[][^,]+,[^,]+[)\]]"
_TAG = (
    rf"(?:\\forall)?(?:\(?{_NAME}(?:,{_NAME})*\)?\\in(?:{_SET}|{_INTERVAL}(?=\\times))(?:\\times(?:{_SET}|{_INTERVAL}))*"
    rf"|t\\in{_INTERVAL}|t(?:>|\\geq?)0|x\\in[(\[]-(?:\\pi|\\infty),\+?(?:\\pi|\\infty)[)\]]|-\\infty<x<\+?\\infty"
    r"|[a-z](?:,[a-z])*(?:\\in\\\{|=)[A-Za-z1-4](?:,[A-Za-z1-4])+(?:\\\})?)"
)
_TAGS = re.compile(rf"{_TAG}(?:,?{_TAG})*[.,;]?")
_SILENT = (GAP, WORDS, "&", LABEL, UNNUMBERED)


def without_tags(row: Nodes) -> list[TexNode]:
    r"""Without a closing `x \in \mathbb{R}, t > 0` or `j \in \{e, i\}`."""
    for index, node in enumerate(row):
        if index and node.text in (",", GAP, WORDS) and any(each.operator == "=" for each in row[:index]):
            rest = source(without_blanks([each for each in row[index + 1 :] if each.text not in _SILENT]))
            if len(rest) < 200 and _TAGS.fullmatch(rest.replace(" ", "")):
                return [*row[:index], *(each for each in row[index:] if each.text in (LABEL, UNNUMBERED))]
    return list(row)


def undressed(nodes: Nodes) -> list[TexNode]:
    return _without_compositions(_with_a_named_dot(_without_noise(nodes)))


def _with_a_named_dot(nodes: Nodes) -> list[TexNode]:
    r"""f(\cdot) = H(\cdot - \theta) is a formula in x."""

    def named(items: Nodes) -> list[TexNode]:
        shown = without_blanks(items)
        inner = (replace(each, items=tuple(named(each.items))) if each.items else each for each in items)
        return [replace(each, text="x") if each.text == r"\cdot" and each is shown[0] else each for each in inner]

    return named(nodes) if r"(\cdot)" in source(nodes).replace(" ", "") else list(nodes)


def _without_compositions(nodes: Nodes) -> list[TexNode]:
    r"""f \circ u(x) and (f \circ u)(x) are f(u(x))."""
    plain, index = list[TexNode](), 0
    while index < len(nodes):
        node, start = nodes[index], after_blanks(nodes, index + 1)
        is_applied = start < len(nodes) and nodes[start].text == "("
        if node.text in "([" and is_applied and _is_a_composition(node.items or ()):
            plain, index = [*plain, *_without_compositions([*(node.items or ()), nodes[start]])], start + 1
        elif node.text == r"\circ" and start < len(nodes) and (name := read_name(nodes, start, Lexicon())):
            index = after_blanks(nodes, name.end)
            index += index < len(nodes) and nodes[index].text == "("
            plain.append(TexNode("(", node.start, tuple(nodes[start:index]), ")"))
        else:
            plain.append(replace(node, items=tuple(_without_compositions(node.items))) if node.items else node)
            index += 1
    return plain


def _is_a_composition(nodes: Nodes) -> bool:
    parts = split(nodes, r"\circ")
    return len(parts) == 2 and all(bare_names(part, Lexicon()) for part in parts)


def with_x_for_the_place(passages: Sequence[Passage]) -> list[str]:
    """Where fields are typed u(θ, t) and never u(x, t), θ becomes x. Returns a sentence that says so."""
    typed = "".join(token.text for each in passages if each.is_display for token in each.tokens if token.text != " ")
    letters = Counter(re.findall(r"[A-Za-z}]\((\\[a-z]+|[a-z]),t\)", typed))
    letter = letters.most_common(1)[0][0] if letters else "x"
    if letter in ("x", "y", "z", r"\xi") or (letters["x"] and letters["x"] * 2 > letters[letter] + 1):
        return []
    for tokens in (each.tokens for each in passages if all(token.text != "x" for token in each.tokens)):
        for index, token in enumerate(tokens):
            if token.text == letter and [each.text for each in tokens[index + 1 : index + 2]] != ["_"]:
                tokens[index] = token._replace(text="x")
    return [f"The position {letter} is read, and shown, as x."]


def _without_noise(nodes: Nodes) -> list[TexNode]:
    r"""du = [F] dt + g dW stands for \partial_t u = F."""
    shown = [each for each in without_blanks(nodes) if each.text not in (r"\mathrm", r"\rm", r"\text")]
    letters = [re.sub(r"\\rm|[{} ]", "", source([each])) for each in shown]
    if "=" not in letters or "d" not in letters[: (sign := letters.index("="))] or "/" in letters[:sign]:
        return list(nodes)
    start = letters.index("d")
    if letters[sign + 2 : sign + 4] != ["d", "t"] or not shown[sign + 1].items:
        return list(nodes)
    slope = [TexNode(text, shown[start].start) for text in (r"\partial", "_", "t")]
    return [*shown[:start], *slope, *shown[start + 1 : sign + 1], *(shown[sign + 1].items or ())]
