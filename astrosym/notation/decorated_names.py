r"""Names with an accent, a star or a sign, as `derive` prints them: \hat{q}_{\mathrm{adv}} and q̂_adv are q_hat_adv."""

import re
import unicodedata

from astrosym.notation import names
from astrosym.notation.spellings import FONTS

_LETTER = r"\\[A-Za-z]+|[^\W\d_]"
_ACCENTED = re.compile(rf"\\(?:wide)?(hat|tilde|bar)(?:\s*\{{\s*({_LETTER}|\\mathit\{{\w+\}})\s*\}}|\s*({_LETTER}))")
_BARE = re.compile(rf"\\(?:{FONTS})\s*\{{\s*\w+\s*\}}|\\[A-Za-z]+|[A-Za-z]+(?![{''.join(names.ACCENTS)}])|[^\W\d_]")
_SUBSCRIPT = re.compile(r"\s*_\s*\{(?:[^{}]|\{[^{}]*\})*\}|_(?:\\[A-Za-z]+|[∞+-]|\w+)|[0-9]\w*|")
_STAR = re.compile(r"\^\s*(?:\{\s*(?:\*|\\ast|\\star)\s*\}|\*|\\ast|\\star)")
_UNSEEN = re.compile(rf"\\(?:rm|it|{FONTS})(?![A-Za-z])|[{{}}\s\\]")
_WORDS = {"+": "plus", "-": "minus", "infty": "inf", "∞": "inf", "ℓ": "ell"}


def _word(text: str) -> str:
    text = _UNSEEN.sub("", text)
    return _WORDS.get(text) or names.spelled(text)


def decorated_name(text: str, start: int) -> tuple[str, int] | None:
    """The plain name of the symbol that starts here, and where it ends."""
    if match := _ACCENTED.match(text, start):
        parts, end = [_word(match[2] or match[3]), match[1]], match.end()
    elif match := _BARE.match(text, start):
        end = match.end() + (text[match.end() : match.end() + 1] in names.ACCENTS)
        head = unicodedata.normalize("NFD", text[start:end])
        parts = [_word(head[:-1]), names.ACCENTS[head[-1]]] if head[-1] in names.ACCENTS else [_word(head)]
    else:
        return None
    subscript = _SUBSCRIPT.match(text, end)
    assert subscript
    parts += [_word(part) for part in re.split("[_,]", subscript[0]) if _word(part)]
    star = _STAR.match(text, subscript.end())
    return "_".join(parts + ["star"] * bool(star)), (star or subscript).end()
