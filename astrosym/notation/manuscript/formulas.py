"""A display -> its equations, and each equation -> its formulas: chains of sides, with their conditions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from astrosym.notation.manuscript.dress import WORDS, without_tags
from astrosym.notation.manuscript.passages import Kind, Passage
from astrosym.notation.manuscript.tree import (
    GAP,
    LABEL,
    ROW,
    THIN,
    UNNUMBERED,
    Nodes,
    TexNode,
    source,
    split,
    texts,
    tree_of,
    without_blanks,
    without_columns,
)
from astrosym.notation.spellings import RELATIONS, TEXT_FONTS
from astrosym.notation.tex.lexer import TexToken

_WRAPPER = re.compile(r"\\begin\{(?:aligned|alignedat|split|gathered|multlined|array|d?cases)\}")
_TEXT = re.compile(rf"\\(?:{TEXT_FONTS}|(?:short)?intertext)")
_LINKS = ("implies", "implied", "iff")
_CONDITIONAL = re.compile(r"\b(?:for|if|when|whenever|on|at|provided|as)\b")
# Relations that the reader does not judge. They still part a formula's sides.
_OTHER_RELATIONS = (r"\to", r"\sim", r"\propto", r"\ll", r"\gg", r"\mapsto", r"\notin", r"\subset")
_NUMBER = re.compile(r"\((?:[A-Z]\.?)?[\d.]+[a-z]?\)")


@dataclass
class Formula:
    nodes: list[TexNode]
    # How it follows from the formula before it: "implies", "implied", "iff", or not at all.
    link: str = ""
    conditions: list[list[TexNode]] = field(default_factory=list)
    # Any words beside it that are no condition.
    words: str = ""
    is_a_premise: bool = False

    @property
    def start(self) -> TexToken:
        return self.nodes[0].start

    @property
    def shown(self) -> str:
        link = {"implies": r"\Rightarrow ", "implied": r"\Leftarrow ", "iff": r"\Leftrightarrow "}.get(self.link, "")
        return link + r", \quad ".join(map(source, [self.nodes, *self.conditions]))

    @property
    def signs(self) -> list[TexNode]:
        return [node for node in self.nodes if is_relation(node)]

    @property
    def sides(self) -> list[list[TexNode]]:
        return split([replace(node, text="=") if is_relation(node) else node for node in self.nodes], "=")


@dataclass
class Equation:
    """The rows that share a label, or else one row with those that continue it."""

    formulas: list[Formula]
    label: str = ""
    is_numbered: bool = True


def is_relation(node: TexNode) -> bool:
    return node.operator in (*RELATIONS, "in") or node.text in _OTHER_RELATIONS


def _flat(nodes: Nodes) -> Iterator[TexNode]:
    """An environment of rows that stands alone gives its rows."""
    nodes = list(nodes)
    while nodes:
        node = nodes.pop(0)
        shown = [each for each in without_blanks(nodes) if each.text not in (LABEL, UNNUMBERED, *".,;")]
        holds_relations = any(map(is_relation, node.items or ())) or (node.text == "{" and _stands_alone(node))
        is_alone = not shown or shown[0].text in (ROW, GAP)
        if holds_relations and is_alone and (node.text == "{" or _is_system(node)):
            inner = [replace(each, closer="inner") if each.text == ROW else each for each in node.items or ()]
            nodes[:0] = inner
        else:
            yield node
            if node.text in ("_", "^", r"\frac", r"\sqrt") or node.text.startswith(r"\math"):
                # An argument is no display of its own.
                while nodes and nodes[0].text == "{":
                    yield nodes.pop(0)


def with_words(nodes: Nodes) -> Iterator[TexNode]:
    """Each run of text becomes one node, whose `closer` holds the words."""
    index = 0
    while index < len(nodes):
        node, index = nodes[index], index + 1
        is_script = index > 1 and nodes[index - 2].text in ("_", "^")
        rest = without_blanks(nodes[index : index + 2])
        if _TEXT.fullmatch(node.text) and rest and not is_script and _is_prose(rest[0], node):
            index += 1 + (nodes[index] is not rest[0])
            for place, part in enumerate(split(rest[0].items or (), "$")):
                yield from part if place % 2 else [TexNode(WORDS, node.start, (), source(part))]
        else:
            yield node


def _stands_alone(group: TexNode) -> bool:
    inner = without_blanks(group.items or ())
    return len(inner) == 1 and _is_system(inner[0])


def _is_system(node: TexNode) -> bool:
    """In cases, a relation before the first & shows a system of equations, and not values with their conditions."""
    if not _WRAPPER.fullmatch(node.text):
        return False
    cells = split(split(node.items or (), ROW)[0], "&")
    starts = [without_blanks(cell)[:1] for cell in cells[1:2]]
    is_equation = any(map(is_relation, cells[0])) or any(is_relation(each) for start in starts for each in start)
    return is_equation or not re.search("cases|array", node.text)


def _is_prose(group: TexNode, font: TexNode) -> bool:
    r"""\text{det} and \text{leak} are names."""
    text = "".join(texts(group.items or ()))
    is_word = re.fullmatch(r"[A-Za-z]+", text) and not re.fullmatch(
        r"(?i)and|or|where|with|so|then|hence|thus|otherwise|else|elsewhere|const|constant", text
    )
    return group.text == "{" and ("intertext" in font.text or not is_word or bool(_CONDITIONAL.fullmatch(text)))


def _trimmed(nodes: list[TexNode]) -> list[TexNode]:
    r"""Without punctuation, blanks and a closing remark such as (\text{constant})."""
    while nodes and (
        nodes[-1].text in (" ", THIN, ".", "&")
        or re.fullmatch(rf"\(\s*{_TEXT.pattern}\s*\{{[^{{}}$]*\}}\s*\)", source(nodes[-1:]))
    ):
        nodes = nodes[:-1]
    return nodes[next((k for k, node in enumerate(nodes) if node.text not in (" ", THIN)), len(nodes)) :]


def _pieces(row: Nodes) -> Iterator[tuple[list[TexNode], list[TexNode]]]:
    """Runs of mathematics, each with the marks that stand before it. A bare & parts two relations."""
    marks: list[TexNode] = []
    run: list[TexNode] = []
    for index, node in enumerate(row):
        is_comma = node.text == ";" or (node.text == "," and not (run and run[-1].text in "_^"))
        is_column = node.text == "&" and _ends_a_formula(run, row[index + 1 :])
        if is_comma or is_column or node.text in (GAP, WORDS) or node.operator in (*_LINKS, "and", "if"):
            if _trimmed(run):
                yield marks, _trimmed(run)
                marks = []
            marks, run = [*marks, node], []
        elif node.text not in ("&", LABEL, UNNUMBERED):
            run.append(node)
    yield marks, _trimmed(run)


def _ends_a_formula(run: list[TexNode], rest: Nodes) -> bool:
    shown = without_blanks(run)
    is_whole = any(map(is_relation, shown[1:])) and not is_relation(shown[-1]) and shown[-1].text not in "+-"
    following = without_blanks([node for node in rest if node.text != "&"])
    return is_whole and any(map(is_relation, following[1:])) and not is_relation(following[0])


def _is_condition(run: list[TexNode], words: str, marks: list[TexNode]) -> bool:
    if _CONDITIONAL.search(words) or any(mark.operator == "if" for mark in marks):
        return True
    signs = [node for node in run if is_relation(node)]
    is_index = re.fullmatch(r"[a-z]\s*(=|\\in)\s*(\\pm\s*1?|\\\{.*\\\})", source(run))
    is_place = re.match(r"(x|\\lambda)\s*=", source(run))
    return (
        bool(signs)
        and not words.strip()
        and bool(is_index or is_place or all(s.operator not in ("=", "~") for s in signs))
    )


def _continues(formula: Formula, run: list[TexNode], marks: list[TexNode]) -> bool:
    if is_relation(run[0]) or run[0].text in ("+", r"\times", r"\cdot", "*"):
        return True
    if any(mark.text in (",", ";", WORDS) or mark.operator for mark in marks):
        return False
    last = formula.nodes[-1]
    is_open = is_relation(last) or last.text in ("+", "-", r"\times", r"\cdot")
    return is_open or not any(map(is_relation, run)) or not formula.signs


def _add_row(row: Nodes, formulas: list[Formula], carried: list[TexNode]) -> list[TexNode]:
    """Returns the marks that the row ends with."""
    is_first, count = True, len(formulas)
    for marks, run in _pieces(row):
        marks = carried + marks if is_first else marks
        if not run:
            if formulas:
                formulas[-1].words += " ".join(mark.closer for mark in marks if mark.text == WORDS)
            return marks
        words = " ".join(mark.closer for mark in marks if mark.text == WORDS)
        link = next((mark.operator for mark in marks if mark.operator in _LINKS), "")
        link = "iff" if re.search(r"if and only if|\biff\b", words) else link
        last = formulas[-1] if formulas else None
        is_beside = last is not None and not link and (not is_first or bool(words))
        if last and is_beside and not is_relation(run[0]) and _is_condition(run, words, marks):
            # In `a = b, c = d for x > 0`, the condition is meant for both.
            for formula in [each for each in formulas[count:-1] if each.conditions == last.conditions] + [last]:
                formula.conditions.append(run)
        elif last and any(mark.text == GAP for mark in marks) and _NUMBER.fullmatch(source(run)):
            continue
        elif last and not link and not last.conditions and _continues(last, run, marks):
            repeated = is_first and run[0].text == last.nodes[-1].text and run[0].text != "-"
            # A product across a break is unclear, and the reader says so.
            is_unclear = is_first and not (run[0].operator in (*RELATIONS, *"+-*/") or last.nodes[-1].operator)
            is_unclear |= is_first and run[0].text == last.nodes[-1].text == "-"
            last.nodes += [replace(run[0], text=ROW if is_unclear else " ", items=None), *run[repeated:]]
        elif last and is_relation(run[0]):
            formulas.append(Formula([*last.sides[-1], *run], link, list(last.conditions), words))
        else:
            formulas.append(Formula(list(run), link, words=words))
        if last and link in ("implies", "iff"):
            last.is_a_premise = True
        is_first = False
    return []


def _labels(nodes: Nodes) -> Iterator[str]:
    for node in nodes:
        yield from [node.closer] if node.text == LABEL else _labels(node.items or ())


def equations_of(passage: Passage) -> list[Equation]:
    nodes = with_words(list(_flat(without_columns(rf"\begin{{{passage.environment}}}", tree_of(passage.tokens)))))
    rows: list[list[TexNode]] = [[]]
    for node in nodes:
        rows.append([node]) if node.text == ROW else rows[-1].append(node)
    formulas: list[Formula] = []
    equations: list[Equation] = []
    carried: list[TexNode] = []
    has_one_number = not re.match("align|xalign|flalign|gather|eqnarray|IEEE|empheq", passage.environment)
    for row in rows:
        count, label = len(formulas), next(_labels(row), "")
        is_inner = has_one_number or (bool(row) and row[0].closer == "inner")
        carried = _add_row(without_tags([node for node in row if node.text != ROW]), formulas, carried)
        if len(formulas) > count or not equations:
            equations.append(Equation(formulas[count:], is_numbered=False))
            if is_inner and len(equations) > 1:
                equations[-2].is_numbered = False
        equations[-1].label = equations[-1].label or label
        equations[-1].is_numbered |= all(node.text != UNNUMBERED for node in row) and not has_one_number
    equations = [each for each in equations if each.formulas or each.label]
    return equations if passage.kind == Kind.INLINE else _by_label(equations, passage.label)


def _by_label(equations: list[Equation], outer: str) -> list[Equation]:
    """A row with no number goes with the next that has one, or else with the one before it."""
    labels, current = [each.label for each in equations], None
    for order in (reversed(range(len(labels))), range(len(labels))):
        for index in order:
            if equations[index].is_numbered or equations[index].label:
                current = equations[index].label
            elif not labels[index]:
                labels[index] = current or ""
        current = None
    merged: list[Equation] = []
    for equation, label in zip(equations, labels, strict=True):
        if merged and (label or outer) and merged[-1].label == (label or outer):
            merged[-1].formulas += equation.formulas
        else:
            merged.append(Equation(equation.formulas, label or outer))
    return merged
