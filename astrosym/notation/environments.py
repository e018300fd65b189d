"""LaTeX's environments and bare braces: which hold a matrix, cases, or just the rows of a display."""

from dataclasses import replace

from astrosym.notation.page import Page
from astrosym.notation.spellings import RELATIONS
from astrosym.notation.tokens import CLOSES_GROUP, OPENS_GROUP, Token

_MATRICES = ("matrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "smallmatrix", "psmallmatrix", "bsmallmatrix")
_CASES = ("cases", "dcases")
# Each environment of rows, with the period of the & that separate equations: in align, every second does.
_ROWS = dict.fromkeys(("", "align", "aligned", "alignat", "alignedat", "xalignat", "flalign", "split"), 2)
_ROWS |= dict.fromkeys(("equation", "displaymath", "math", "subequations", "gather", "gathered"), 2)
_ROWS |= {"multline": 2, "multlined": 2, "eqnarray": 3, "array": 1, "matrix": 1, "cases": 1, "dcases": 1}
SOFT = ("gap", "line", "aligned")
_LAYOUT = (*SOFT, "row", "&", ",")


def with_environments(tokens: list[Token], page: Page) -> list[Token]:
    """Matrices and cases get the kinds "matrix" and "cases". Other environments leave rows behind.

    There, an & is "aligned" where it only lines things up, and "column" where it makes a gap.
    """
    pairs = _pairs(tokens, page)
    result: list[Token] = []
    # For each open environment: its name, whether it holds entries, and the & so far in this row.
    stack: list[tuple[str, bool, int]] = [("", False, 0)]
    for index, token in enumerate(tokens):
        name, has_entries, count = stack[-1]
        if token.kind == "open":
            kind = _kind(token, result, tokens[pairs[index] + 1 :], page)
            stack.append((token.text, kind != "row", 0))
            token = replace(token, kind=kind)
        elif token.kind == "close":
            stack.pop()
            token = token if has_entries else replace(token, kind="row")
        elif token.kind == "row":
            stack[-1], token = (name, has_entries, 0), replace(token, text=name)
        elif token.kind == "&" and not has_entries:
            stack[-1] = (name, has_entries, count + 1)
            token = replace(token, kind="aligned" if (count + 1) % _ROWS[name] else "column")
        result.append(token)
    return result


def _pairs(tokens: list[Token], page: Page) -> dict[int, int]:
    pairs, opened = {}, []
    for index, token in enumerate(tokens):
        if token.kind == "open":
            if token.text not in (*_MATRICES, *_CASES, *_ROWS):
                raise page.refuse(token.start, f"the environment {token.text} is not supported")
            opened.append(index)
        elif token.kind == "close":
            if not opened or tokens[opened[-1]].text != token.text:
                raise page.refuse(token.start, rf"this \end{{{token.text}}} has no \begin")
            pairs[opened.pop()] = index
    if opened:
        raise page.refuse(tokens[opened[-1]].start, rf"this \begin{{{tokens[opened[-1]].text}}} has no \end")
    return pairs


def _kind(opener: Token, before: list[Token], after: list[Token], page: Page) -> str:
    r"""The lone brace of \left\{ ... \right. is taken out of `before`."""
    seen = [token for token in before if token.kind not in SOFT]
    following = next((token for token in after if token.kind not in SOFT), None)
    braced = bool(seen) and seen[-1].text in (r"\{", r"\lbrace") and not (following and following.kind == "]")
    if braced:
        before.remove(seen.pop())
    starts_a_row = not seen or seen[-1].kind == "row"
    if braced or opener.text in _CASES:
        # With nothing before it, it is a system of equations.
        is_system = starts_a_row and not (following and following.kind in RELATIONS)
        return "row" if is_system else "cases"
    return "matrix" if opener.text in _MATRICES or (opener.text == "array" and not starts_a_row) else "row"


def without_idle_braces(tokens: list[Token]) -> list[Token]:
    """Drop the braces that can be no argument and no operand: {}, {=}, {a = b}, and those of U{(x)}."""
    idle: set[int] = set()
    opened: list[int] = []
    closers = {}
    for index, token in enumerate(tokens):
        if token.kind in OPENS_GROUP:
            opened.append(index)
        elif token.kind in RELATIONS and opened and tokens[opened[-1]].kind == "{":
            idle.add(opened[-1])
        elif token.kind in CLOSES_GROUP and opened:
            closers[opened.pop()] = index
    for start, end in closers.items():
        before = [token.kind for token in tokens[max(0, start - 2) : start]]
        inner = [token.kind for token in tokens[start + 1 : end] if token.kind not in _LAYOUT]
        is_argument = "frac" in before or before[-1:] in (["^"], ["root"])
        is_mark = inner in ([], ["+"], ["-"], ["*"], ["/"], ["function"])
        holds_a_bracket = inner[:1] == ["("] and closers.get(start + 1) == end - 1 and before[-1:] == ["name"]
        if not is_argument and (is_mark or holds_a_bracket):
            idle.add(start)
    pairs = [
        (start, end)
        for start, end in closers.items()
        if start in idle and tokens[start].kind + tokens[end].kind == "{}"
    ]
    return without(tokens, {index for pair in pairs for index in pair})


def without(tokens: list[Token], dropped: set[int]) -> list[Token]:
    """The space before a dropped token passes to the next."""
    result, space = [], 0
    for index, token in enumerate(tokens):
        space = max(space, token.space)
        if index not in dropped:
            result.append(replace(token, space=space))
            space = 0
    return result
