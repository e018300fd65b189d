"""What the words say of a letter: that it is negative, a speed or a bump's half-width."""

import re
from collections.abc import Sequence

from astrosym.notation.manuscript.passages import Passage
from astrosym.notation.tex.lexer import spelled

_ACTIVE = (
    r"(?:\bactive|\bexcited|\bfires|above (?:the )?threshold|su(?:per|pra)-?threshold|> ?\\?\w+\$)"
    r" (?:only |exactly |region |interval |set )?(?:on|in|for|over|is) (?:the interval )?$"
)
_CENTRED = (r"(?:x\\in)?[(\[]-(\\?[A-Za-z]+),\1[)\]]", r"\|x\|<(\\?[A-Za-z]+)", r"-(\\?[A-Za-z]+)<x<\1")


def says(pattern: str, text: str) -> str:
    return found[0].strip() if (found := re.search(pattern, text, re.IGNORECASE)) else ""


def called_negative(text: str) -> set[str]:
    r"""As in "$c$ is negative", "a negative speed $c$" or "$\operatorname{Re}\lambda < 0$"."""
    letter = r"\\?([A-Za-z]+)"
    patterns = (
        rf"\${letter}\$ (?:is |be |being )?negative",
        rf"negative (?:\w+ )?\${letter}\$",
        rf"Re\W*?{letter}\W*<\s*0",
    )
    return {found for pattern in patterns for found in re.findall(pattern, text)}


def speaks_of_waves(passages: Sequence[Passage]) -> bool:
    """If it never does, its c is no speed."""
    texts = {text for each in passages for text in (each.sentence.text, each.section.title, each.start.text)}
    return any(says(r"speed|velocit|travel+ing|\bfronts?\b|\bpulses?\b|\bwaves?\b", text) for text in texts)


def active_half_width(passage: Passage) -> str:
    """The a of "active on $(-a, a)$", or of "above threshold for $|x| < a$". Empty if the passage is no such thing."""
    if passage.is_display or not says(_ACTIVE, passage.sentence.text[max(0, passage.offset - 60) : passage.offset]):
        return ""
    typed = re.sub(r"\s|\\(?:left|right)", "", spelled(passage.tokens))
    found = next(filter(None, (re.fullmatch(pattern, typed) for pattern in _CENTRED)), None)
    return found[1].lstrip("\\") if found else ""


def half_width_share(passage: Passage) -> int:
    """1 if the text calls this inline symbol the half-width, 2 if it calls it the width, and else 0."""
    before = passage.sentence.text[max(0, passage.offset - 60) : passage.offset]
    after = passage.sentence.text[passage.offset :].split("$", 2)[-1][:60]
    owner = r"(?:is |be |denotes? |denoting |being )?(?:the|its) (?:\w+(?:'s)? )?"
    if says(r"(?:half[- ]?width|radius)(?: of the \w+)?,? (?:is |by )?$", before) or says(
        rf"^,? {owner}half[- ]?width", after
    ):
        return 1
    is_whole = says(
        r"(?:bumps?|pulses?|region|interval) (?:of|with|has) (?:full |total )?width $|(?:full|total|bump) width $",
        before,
    )
    return 2 * bool(
        is_whole
        or says(rf"^,? {owner}(?:full |total )?width(?! of the (?:kernel|input))", after)
        and "bump" in before + after
    )
