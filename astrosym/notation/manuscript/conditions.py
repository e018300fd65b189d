"""The conditions of a manuscript's formula, and its cases."""

import re

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation import operations
from astrosym.notation.manuscript.dress import WORDS
from astrosym.notation.manuscript.formulas import Formula, with_words
from astrosym.notation.manuscript.operators import OperandReader
from astrosym.notation.manuscript.symbols import bare_names
from astrosym.notation.manuscript.tree import GAP, ROW, THIN, Nodes, TexNode, source, split, without_blanks
from astrosym.notation.operations import INFINITY
from astrosym.notation.statement import Relation, Relations


def cases_in(side: OperandReader, node: TexNode) -> sp.Expr:
    rows = []
    for row in filter(without_blanks, split(node.items or (), ROW)):
        cells = [each for cell in split(row, "&") for each in split(cell, GAP) if without_blanks(each)]
        if len(cells) < 2:
            raise InputError("each case needs a condition, after an &")
        value = side.scalar(_without_punctuation(cells[0]))
        rows += [(value, each) for each in conditions_in(side, [each for cell in cells[1:] for each in cell])]
    limits.at_most(len(rows), limits.CLAUSES, "cases")
    return operations.cases_of(rows)


def conditions_in(side: OperandReader, nodes: Nodes) -> list[Relations]:
    """Alternatives, each of which is a conjunction. "otherwise" gives an empty one."""
    alternatives: list[list[list[TexNode]]] = [[[]]]
    for node in with_words(_without_punctuation(nodes)):
        words = re.findall("[a-z]+", node.closer) if node.text == WORDS else []
        if set(words) - {"if", "for", "when", "all", "and", "or", "otherwise", "else", "elsewhere", "on", "at"}:
            raise InputError(f"the condition '{node.closer[:40]}' is in words")
        if "or" in words or node.text in (r"\lor", r"\vee"):
            alternatives.append([[]])
        elif node.text in (WORDS, ",") or node.operator == "and":
            alternatives[-1].append([])
        else:
            alternatives[-1][-1].append(node)
    chains = ([Formula(chain) for chain in each if without_blanks(chain)] for each in alternatives)
    return [tuple(relation for chain in each for relation in _comparisons(side, chain)) for each in chains]


def _comparisons(side: OperandReader, chain: Formula) -> list[Relation]:
    sides, relations = chain.sides, []
    if not chain.signs:
        # On [-π, π], or for all x.
        if bare_names(chain.nodes, side.lexicon):
            return []
        sides, signs = [[TexNode("x", chain.start)], chain.nodes], ["in"]
    else:
        signs = [sign.operator for sign in chain.signs]
    for left, sign, right in zip(sides, signs, sides[1:], strict=False):
        shown = without_blanks(right)
        if sign == "in" and re.fullmatch(r"\\mathbb ?\{?R\}?|\\Omega", source(shown)):
            continue
        if sign == "in" and len(shown) == 1 and len(ends := split(shown[0].items or (), ",")) == 2:
            low, high, member = *map(side.scalar, ends), side.scalar(left)
            pairs = ((low, shown[0].text == "[", member), (member, shown[0].closer == "]", high))
            relations += [Relation(a, "<" + "=" * closed, b) for a, closed, b in pairs if not (a - b).has(INFINITY)]
        elif sign in operations.COMPARISONS:
            relations.append(Relation(side.scalar(left), sign, side.scalar(right)))
        else:
            raise InputError(f"the condition {source(chain.nodes)[:40]} is not understood")
    return relations


def _without_punctuation(nodes: Nodes) -> Nodes:
    return nodes[: max((k + 1 for k, node in enumerate(nodes) if node.text not in (*" ,.;", THIN)), default=0)]
