"""A display's rows, columns and gaps -> its parts: each piece either continues a formula, or starts the next."""

from dataclasses import dataclass, field, replace

from astrosym.notation.environments import SOFT
from astrosym.notation.page import Page
from astrosym.notation.spellings import RELATIONS
from astrosym.notation.tokens import BLANK, CLOSES_GROUP, ENDS_OPERAND, OPENS_GROUP, SPACED, Token

_BREAKS = (*SOFT, "row", "column", ",")
_LINKS = (*RELATIONS, "iff", "implies", "implied", "and", "if", "in", "*", "/", "^", "over")
_ONE_FORMULA = ("multline", "multlined", "split")


@dataclass
class Part:
    """One formula, or one chain of relations."""

    tokens: list[Token]
    # The layout between it and the token before it.
    breaks: list[Token]
    column: int
    # Whether an & lines it up after its first token, as in `a &= b`.
    has_left_side: bool = False
    starts_a_row: bool = field(init=False)

    def __post_init__(self) -> None:
        kinds = self.kinds
        self.starts_a_row = "row" in kinds or ("line" in kinds and not kinds & {",", "gap", "column"})

    @property
    def kinds(self) -> set[str]:
        return {token.kind for token in self.breaks}

    @property
    def has_relation(self) -> bool:
        depth = 0
        for token in self.tokens:
            depth += {"cases": 1, "matrix": 1, "close": -1}.get(token.kind, 0)
            if depth == 0 and token.kind in (*RELATIONS, "in"):
                return True
        return False


def parts_of(tokens: list[Token], page: Page) -> list[Part]:
    parts: list[Part] = []
    # The part that each column last held, and the one that the piece to the left belongs to.
    above: dict[int, Part] = {}
    latest = None
    for piece in _pieces(tokens, page):
        continues_its_column = piece.column in above and piece.kinds & {"row", "column"}
        target = above[piece.column] if continues_its_column else latest
        if target and _continues(target, piece, page):
            first = piece.tokens[0]
            if piece.starts_a_row and first.kind == target.tokens[-1].kind and first.kind in (*RELATIONS, "*", "-"):
                if first.kind == "-":
                    raise page.refuse(
                        first.start, "ambiguous: is this minus repeated from the row above, or a second one?"
                    )
                piece.tokens.pop(0)
            target.tokens += piece.tokens
            latest = target
        else:
            parts.append(latest := piece)
            above[piece.column] = piece
    return parts


def _spaced(token: Token, breaks: list[Token]) -> Token:
    space = max([token.space, *(BLANK if each.kind in ("line", "aligned") else SPACED for each in breaks)])
    return replace(token, space=space)


def _pieces(tokens: list[Token], page: Page) -> list[Part]:
    """The runs of tokens between the breaks that stand outside all brackets."""
    pieces: list[Part] = []
    breaks: list[Token] = []
    opened: list[str] = []
    column = 0
    for token in tokens:
        kept = opened and (token.kind == "," or (token.kind == "row" and opened[-1] in ("matrix", "cases")))
        if token.kind in _BREAKS and not kept:
            breaks.append(token)
            column = 0 if token.kind == "row" else column + (token.kind == "column")
            continue
        kinds = {each.kind for each in breaks}
        if not pieces or (not opened and kinds - {"aligned"}):
            pieces.append(Part([], breaks, column))
        elif (
            kinds & {"row", "column"}
            and pieces[-1].tokens[-1].kind in ENDS_OPERAND
            and token.kind not in (*_LINKS, *"+-)]}")
        ):
            raise page.refuse(
                token.start, "ambiguous: does a product go on across this break? Add \\times, or use a matrix"
            )
        if pieces[-1].tokens and "aligned" in kinds:
            pieces[-1].has_left_side = True
        pieces[-1].tokens.append(_spaced(token, breaks))
        breaks = []
        if token.kind in OPENS_GROUP:
            opened.append(token.kind)
        elif token.kind in CLOSES_GROUP and opened:
            opened.pop()
    return pieces


def _continues(target: Part, piece: Part, page: Page) -> bool:
    first, kinds = piece.tokens[0], piece.kinds
    if first.kind in _LINKS:
        return True
    if "," in kinds:
        return False
    if target.tokens[-1].kind not in ENDS_OPERAND:
        return True
    rows = {token.text for token in piece.breaks if token.kind == "row"}
    is_one_formula, is_signed = bool(rows) and rows <= set(_ONE_FORMULA), first.kind in ("+", "-")
    if not (target.has_relation and piece.has_relation):
        if [token.kind for token in piece.tokens[:3]] == ["(", "number", ")"]:
            raise page.refuse(first.start, "ambiguous: is this a factor, or the equation's number?")
        if is_signed or is_one_formula or not kinds & {"row", "column"}:
            return True
        raise page.refuse(first.start, "ambiguous: does a product go on here, or does a new formula start? Add \\times")
    if kinds <= {"line", "aligned"}:
        # TeX shows no line break, and plain text does.
        if is_signed == page.is_latex:
            return is_signed
    elif not is_signed or "column" in kinds or rows & {"gather", "gathered"}:
        return False
    elif first.kind == "+" or is_one_formula:
        return True
    elif not rows or piece.has_left_side and "aligned" not in kinds:
        return False
    elif "aligned" in kinds and target.has_left_side:
        return True
    raise page.refuse(
        first.start, "ambiguous: does the formula above go on here, or does a new one start? End it with a comma"
    )
