"""Mathematics as a tree of brackets, without what only places it on the page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation import names
from astrosym.notation.numbers import MINUS_SIGNS
from astrosym.notation.spellings import OPERATORS
from astrosym.notation.tex.lexer import PARAGRAPH, REMARK, TexToken, joined

THIN, GAP, ROW, UNNUMBERED, LABEL = r"\,", r"\quad", "\\\\", r"\nonumber", r"\label"
_CLOSERS = {"(": ")]", "[": ")]", r"\{": r"\}", "{": "}", r"\langle": r"\rangle"}
_SYNONYMS = {
    **dict.fromkeys((r"\;", r"\:", r"\>", "\\ ", "~", r"\thinspace", r"\enspace"), THIN),
    **{r"\qquad": GAP, r"\hfill": GAP, r"\notag": UNNUMBERED, r"\cr": ROW, r"\newline": ROW, "±": r"\pm", "∓": r"\mp"},
    **{r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\vert": "|", "′": "'"},
    **{r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\cfrac": r"\frac", "∂": r"\partial", "∫": r"\int", "∞": r"\infty"},
    **{r"\rightarrow": r"\to", r"\longrightarrow": r"\to", "→": r"\to", r"\oint": r"\int", "∑": r"\sum"},
    **dict.fromkeys(MINUS_SIGNS, "-"),
}
_UNSEEN = re.compile(
    r"\\(?:(?:display|text|script|scriptscript)style|(?:no)?limits|!|(?:math)?strut|allowbreak|relax|qedhere"
    rf"|displaybreak|small|footnotesize|boxed|ensuremath|smash|mathinner|mathop|mathrel|mathbin"
    rf"|lefteqn|mathclap|shove\w+)|\{PARAGRAPH}"
)
_SIZED = re.compile(r"\\(?:m?(left)|m?(right)|middle|[bB]igg?(?:(l)|(r)|m)?)")
_WITH_ARGUMENT = re.compile(r"\\(?:tag|[vhm]space|[hv]?phantom|(?:text)?color|stackrel|overset|underset)")
_WITH_COLUMNS = re.compile(r"\\begin\{(?:array|x?alignat\*?|alignedat)\}")


@dataclass(frozen=True)
class TexNode:
    """A token, or else a bracket or an environment with its items."""

    text: str
    start: TexToken
    items: tuple["TexNode", ...] | None = None
    closer: str = ""

    @property
    def operator(self) -> str:
        """The reader's name for it, such as "=" for \\equiv."""
        return OPERATORS.get(self.text, "") if self.items is None else ""


Nodes = Sequence[TexNode]


def texts(nodes: Nodes) -> Iterator[str]:
    for node in (node for node in nodes if node.text not in (LABEL, UNNUMBERED)):
        yield node.text
        if node.items is not None:
            yield from texts(node.items)
            yield node.closer


def source(nodes: Nodes) -> str:
    return joined(texts(nodes)).strip()


def without_blanks(nodes: Nodes) -> list[TexNode]:
    return [node for node in nodes if node.text not in (" ", THIN)]


def split(nodes: Nodes, mark: str) -> list[list[TexNode]]:
    parts: list[list[TexNode]] = [[]]
    for node in nodes:
        parts.append([]) if node.text == mark else parts[-1].append(node)
    return parts


def parts_terms(nodes: Nodes, index: int) -> bool:
    """Whether a sign stands here between two terms."""
    before = without_blanks(nodes[max(0, index - 4) : index])
    return nodes[index].text in "+-" and bool(before) and before[-1].text not in ("_", "^", "/", "*", r"\cdot")


def term_end(nodes: Nodes, start: int) -> int:
    """Where the product that starts here ends."""
    bars = 0
    for index in range(start, len(nodes)):
        bars += {r"\lvert": 1, r"\rvert": -1, "|": -1 if bars else 1}.get(nodes[index].text, 0)
        if not bars and without_blanks(nodes[start:index]) and parts_terms(nodes, index):
            return index
    return len(nodes)


def _plain_tokens(tokens: Sequence[TexToken]) -> Iterator[TexToken]:
    r"""A sized bar says which side it is on, and \left\{ ... \right. round rows becomes cases."""
    side = None
    for token in tokens:
        text = _SYNONYMS.get(token.text, token.text)
        if len(text) == 1 and text in "₀₁₂₃₄₅₆₇₈₉":
            yield token._replace(text="_")
            text = names.plain(text)
        if len(text) == 1 and text not in "⁰¹²³⁴⁵⁶⁷⁸⁹" and len(folded := names.plain(text)) == 1:
            text = rf"\{names.GREEK[folded]}" if folded in names.GREEK else folded if folded.isalpha() else text
        if sized := _SIZED.fullmatch(text):
            side = "l" if sized[1] or sized[3] else "r" if sized[2] or sized[4] else ""
        elif not (text.startswith(REMARK) or _UNSEEN.fullmatch(text) or (text == " " and side is not None)):
            if side is None or text != ".":
                yield token._replace(text=rf"\{side}vert" if side and text == "|" else text)
            side = None


def _tidied(nodes: list[TexNode]) -> tuple[TexNode, ...]:
    kept: list[TexNode] = []
    pending = nodes[::-1]

    def argument(opener: str = "{") -> TexNode | None:
        while pending and pending[-1].text in (" ", "*"):
            pending.pop()
        return pending.pop() if pending and pending[-1].text == opener else None

    while pending:
        node = pending.pop()
        if node.text == LABEL and (group := argument()):
            kept.append(replace(node, items=(), closer="".join(texts(group.items or ())).strip()))
        elif _WITH_ARGUMENT.fullmatch(node.text):
            argument()
            kept += [replace(node, text=THIN)] * node.text.endswith("space")
            if node.text.endswith(("set", "rel")) and (group := argument()):
                pending += reversed(group.items or ())
        elif node.text in (r"\underbrace", r"\overbrace") and (group := argument()):
            kept.append(group)
            if argument("_") or argument("^"):
                argument() or (pending and pending.pop())
        elif node.text == ROW:
            if pending and pending[-1].text == "[" and re.fullmatch(r"\[[-\d. ]*\\?[a-z]+ *\]", source(pending[-1:])):
                pending.pop()
            kept.append(node)
        elif node.text == "=" and kept and kept[-1].text == ":":
            kept[-1] = replace(node, text=":=")
        elif node.text == ":" and kept and kept[-1].text == "=":
            kept[-1] = replace(node, text="=:")
        elif node.text == r"\{" and not node.closer and (inner := without_blanks(node.items or ())):
            is_cases = inner[0].text.startswith(r"\begin")
            kept += (
                [replace(inner[0], text=r"\begin{cases}", closer=r"\end{cases}"), *inner[1:]] if is_cases else [node]
            )
        elif (
            node.text == "{"
            and node.items == ()
            and not (pending and pending[-1].text in ("{", "_", "^"))
            and not (kept and kept[-1].text in ("{", r"\frac", "_", "^"))
        ):
            continue
        elif node.text == "{" and len(node.items or ()) == 1 and node.items and node.items[0].operator == "=":
            kept.append(node.items[0])
        else:
            kept.append(node)
    return tuple(kept)


def without_columns(environment: str, items: Nodes) -> tuple[TexNode, ...]:
    """Without the options that follow the environment's name."""
    rest = list(items)
    if re.search(r"ed(at)?\}|array", environment) and rest and re.fullmatch(r"\[[tbc]\]", source(rest[:1])):
        rest.pop(0)
    if _WITH_COLUMNS.fullmatch(environment) or "empheq" in environment or "IEEE" in environment:
        rest = rest[next((k + 1 for k, node in enumerate(rest) if node.text == "{"), 0) :]
    return tuple(rest)


def tree_of(tokens: Sequence[TexToken]) -> tuple[TexNode, ...]:
    """A bracket that is never closed ends with the group that holds it, and has no `closer`."""
    stack: list[tuple[TexToken, list[TexNode]]] = [(TexToken("", "", 0), [])]

    def close(closer: str) -> None:
        opener, items = stack.pop()
        stack[-1][1].append(TexNode(opener.text, opener, _tidied(list(without_columns(opener.text, items))), closer))

    for token in _plain_tokens(tokens):
        text = token.text
        if text in _CLOSERS or text.startswith(r"\begin{"):
            stack.append((token, []))
            if len(stack) > limits.NESTING + 1:
                raise InputError(f"{token.place}: nested too deeply: the limit is {limits.NESTING} levels")
        elif text == "}" or text.startswith(r"\end{"):
            opener = "{" if text == "}" else text.replace("end", "begin", 1)
            while any(each.text == opener for each, _ in stack) and stack[-1][0].text != opener:
                close("")
            close(text) if stack[-1][0].text == opener else stack[-1][1].append(TexNode(text, token))
        elif text in (")", "]", r"\}", r"\rangle") and text in _CLOSERS.get(stack[-1][0].text, ""):
            close(text)
        else:
            stack[-1][1].append(TexNode(text, token))
    while len(stack) > 1:
        close("")
    return _tidied(stack[0][1])
