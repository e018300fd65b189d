"""Derivatives and integrals, from each way of writing them into names and calls that the reader knows.

A derivative becomes a name such as u_t or a_xx, and an integral over y the call integral(integrand, y, limits).
"""

import re
from collections.abc import Collection, Iterator

from astrosym.errors import InputError
from astrosym.notation import names

_GREEK = "|".join(sorted(names.GREEK_NAMES, key=len, reverse=True))
_LETTER = f"A-Za-z{''.join(names.GREEK)}"
_HEAD = rf"(?:\\(?:var)?(?:{_GREEK})(?![A-Za-z])|[{_LETTER}]+[0-9]*)"
_SUBSCRIPT = r"(?:_\{(?:[^{}]|\{[^{}]*\})*\}|_[A-Za-z0-9]+)"
NAME = rf"{_HEAD}{_SUBSCRIPT}*"
_D = r"(?:\\partial|∂|\\(?:mathrm|text|operatorname)\s*\{\s*d\s*\}|\{\\rm\s+d\}|\\dd?(?![A-Za-z])|d)"
DIFFERENTIAL = _D
_PARTIAL, _FRACTION = r"(?:\\partial|∂)", r"\\[dt]?frac\s*"
_SQUARED = r"\s*(?:\^\s*(?:2|\{\s*2\s*\})|²)"
_ARGUMENTS = r"(?P<arguments>\s*(?:\\left)?\([^()]*\))?"
_GAP = r"(?:\s|\\[,;:! ])*"
_FIELD = rf"{_GAP}(?P<name>{NAME})"
_BY = rf"\s*(?P<by>{_HEAD})"
# Each pattern, and whether it differentiates twice.
_DERIVATIVES = [
    (rf"{_FRACTION}\{{\s*{_D}{_SQUARED}{_FIELD}{_ARGUMENTS}\s*\}}\s*\{{\s*{_D}{_BY}{_SQUARED}\s*\}}", True),
    (rf"{_FRACTION}\{{\s*{_D}{_SQUARED}\s*\}}\s*\{{\s*{_D}{_BY}{_SQUARED}\s*\}}{_FIELD}", True),
    (rf"{_FRACTION}\{{\s*{_D}{_FIELD}{_ARGUMENTS}\s*\}}\s*\{{\s*{_D}\s*(?P<by>[txyz])\s*\}}", False),
    (rf"{_FRACTION}\{{\s*{_D}\s*\}}\s*\{{\s*{_D}\s*(?P<by>[txyz])\s*\}}{_FIELD}", False),
    (rf"(?<![{_LETTER}_\\]){_D}{_SQUARED}{_FIELD}{_ARGUMENTS}\s*/\s*{_D}{_BY}{_SQUARED}", True),
    (rf"(?<![{_LETTER}_\\]){_D}\s*/\s*{_D}\s*(?P<by>t)\b{_FIELD}", False),
    (rf"(?<![{_LETTER}_\\]){_D}{_FIELD}{_ARGUMENTS}\s*/\s*{_D}\s*(?P<by>t)\b", False),
    (rf"{_PARTIAL}\s*_\s*\{{?\s*(?P<by>{_HEAD})\s*\}}?{_SQUARED}{_FIELD}", True),
    (rf"{_PARTIAL}{_SQUARED}\s*_\s*\{{?\s*(?P<by>[txyz])(?P=by)?\s*\}}?{_FIELD}", True),
    (rf"{_PARTIAL}\s*_?\s*\{{?\s*(?P<by>[txyz]+)\s*\}}?{_FIELD}", False),
    (rf"(?:\\nabla|∇){_SQUARED}(?P<by>){_FIELD}", True),
    (rf"\\dot\s*\{{\s*(?P<name>{NAME})\s*\}}(?P<tail>{_SUBSCRIPT}*)(?P<by>)", False),
    (rf"\\dot\s+(?P<name>{NAME})(?P<by>)", False),
]
# The call that the derivative in x of a bracket becomes. An error may quote it.
SLOPE = "ddx"
_INTEGRAL = re.compile(r"\\o?int(?![A-Za-z])|∫")
_SCRIPT = r"(?:\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\\mathbb\s*\{?R\}?|\\[A-Za-z]+|[^\s\\])"
_LIMITS = re.compile(rf"\s*(?:\\limits)?(?:\s*_\s*(?P<low>{_SCRIPT})|\s*\^\s*(?P<high>{_SCRIPT})){{0,2}}")
_BRACKET = re.compile(r"(?P<deeper>\\\{|[(\[{])|(?P<shallower>\\\}|[)\]}])")
_PRIME = r"(?:'|′|\^\s*\{?\s*\\prime\s*\}?)"


def plain_name(typed: str) -> str:
    r"""u_e for `u_{\rm e}`, and tau for `\tau`."""
    bare = re.sub(r"\\(?:rm|mathrm|text|mathit)(?![A-Za-z])|\\var|[\\{}\s]", "", typed)
    return names.spelled(bare.replace(",", "_"))


def with_derivative_names(text: str, position: str) -> str:
    """`position` is the name of the position, which the names call x."""
    for pattern, twice in _DERIVATIVES:

        def named(found: re.Match[str], twice: bool = twice) -> str:
            parts = found.groupdict()
            by = plain_name(parts["by"]) or ("x" if twice else "t")
            name = plain_name(parts["name"] + (parts.get("tail") or ""))
            return f" {name}_{('x' if by == position else by) * (1 + twice)}{parts.get('arguments') or ''}"

        text = re.sub(pattern, named, text)
    return text


def with_flux_calls(text: str, position: str) -> str:
    """(D a_x)_x, d/dx(D da/dx), diff(D diff(a, x), x) and their like in LaTeX, as SLOPE(D a_x)."""
    x = rf"\s*\\?{position}(?![{_LETTER}0-9])\s*"
    text = re.sub(rf"\bdiff\(\s*({NAME})\s*,{x}\)", r"\1_x", text)
    before = "|".join(
        [
            rf"{_FRACTION}\{{\s*{_D}\s*\}}\s*\{{\s*{_D}{x}\}}",
            rf"(?<![{_LETTER}_\\]){_D}\s*/\s*{_D}{x}",
            rf"{_PARTIAL}\s*_?\s*(?:\{{{x}\}}|{x})",
            r"(?:\\nabla|∇)\s*(?:\\cdot|[·⋅])?",
            r"\bdiff",
        ]
    )
    for start, end in _bracket_pairs(text):
        lead = re.search(rf"(?:{before})(?:{_GAP}|\\!)\s*(?:\\left|\\[Bb]igg?l?)?\s*$", text[:start])
        tail = re.match(rf"\s*_\s*(?:\{{{x}\}}|{x})", text[end + 1 :])
        inner = re.sub(r"(?:\\right|\\[Bb]igg?r?)\s*$", "", text[start + 1 : end])
        inner = re.sub(rf",{x}$", "", inner)
        inner = re.sub(
            rf"(?<![{_LETTER}_\\]){_D}\s*({NAME})\s*/\s*{_D}{x}|(?:\\nabla|∇)\s*({NAME})", r" \1\2_x ", inner
        )
        if (lead or tail) and re.search(r"_x\b|_\{x\}", with_derivative_names(inner, position)):
            head = text[: lead.start()] if lead else re.sub(r"(?:\\left|\\[Bb]igg?l?)\s*$", "", text[:start])
            rest = text[end + 1 + (tail.end() if tail and not lead else 0) :]
            return with_flux_calls(f"{head} {SLOPE}({inner}) {rest}", position)
    return text


def _bracket_pairs(text: str) -> Iterator[tuple[int, int]]:
    opened = []
    for found in re.finditer(r"[(\[)\]]", text):
        if found[0] in "([":
            opened.append(found.start())
        elif opened:
            yield opened.pop(), found.start()


def evolving(text: str, taken: Collection[str]) -> list[str]:
    """Each NAME whose NAME_t stands in the text."""
    found = (plain_name(each) for each in re.findall(rf"(?<![{_LETTER}_\\]){NAME}", text))
    return list(dict.fromkeys(name[:-2] for name in found if name.endswith("_t") and not names.find(name, taken)))


def with_primes_as_rates(left: str, position: str) -> str:
    """On the left of an equation, u' and u'(x, t) are u_t. w'(x) stays."""

    def named(found: re.Match[str]) -> str:
        arguments = found["arguments"] or ""
        if plain_name(found["name"]) in (position, "y") or (arguments and not re.search(r"\bt\b", arguments)):
            return found[0]
        return f" {plain_name(found['name'])}_t{'t' * bool(found['twice'])}{arguments}"

    return re.sub(rf"(?<![{_LETTER}_\\])(?P<name>{NAME})(?:{_PRIME}|’)(?P<twice>{_PRIME})?{_ARGUMENTS}", named, left)


def with_plain_primes(text: str, position: str) -> str:
    """x' is a name of its own."""
    return re.sub(rf"(?:\\|(?<![{_LETTER}\\])|(?<=d))({position}|y){_PRIME}", r" \1_prime ", text)


def with_integral_calls(text: str, taken: Collection[str]) -> tuple[str, list[str]]:
    """The text, and the names of its variables of integration."""
    variables = []
    while signs := list(_INTEGRAL.finditer(text)):
        limits = _LIMITS.match(text, signs[-1].end())
        assert limits
        variable, integrand, rest = _up_to_the_differential(text[limits.end() :], taken)
        ends = [
            limits[end].removeprefix("{").removesuffix("}" * limits[end].startswith("{"))
            for end in ("low", "high")
            if limits[end]
        ]
        if len(ends) == 2:
            ends = [re.sub(r"\\infty|∞", " infinity ", end) for end in ends]
        elif ends and re.fullmatch(r"\s*(?:\\mathbb\s*\{?\s*R\s*\}?|ℝ|\\R)\s*", ends[0]):
            ends = ["-infinity", "infinity"]
        elif ends and re.search(r"\^\s*\{?[23nd]|²", ends[0]):
            raise InputError(f"an integral over {ends[0]} has a second dimension. The domain is the ring or the line")
        else:
            ends = []
        text = f"{text[: signs[-1].start()]} integral({', '.join([integrand, variable, *ends])}){rest}"
        variables.append(variable)
    return text, variables


def _up_to_the_differential(text: str, taken: Collection[str]) -> tuple[str, str, str]:
    """The variable, the integrand, and what follows. After a leading dy, the integrand is one product."""
    differential = re.compile(
        rf"{_D}{_GAP}(?P<variable>[a-z]+_prime|\\(?:var)?(?:{_GREEK})|[{_LETTER}])(?![{_LETTER}0-9_])"
    )
    depth, lead = 0, None
    for index in range(len(text) + 1):
        bracket = _BRACKET.match(text, index) if text[index - 1 : index] != "\\" else None
        ends = index == len(text) or (depth == 0 and bracket is not None and bracket.lastgroup == "shallower")
        if lead and index >= lead.end() and (ends or (depth == 0 and text[index] in "+-−")):
            cut = index - len(r"\right") * text.endswith(r"\right", 0, index)
            return plain_name(lead["variable"]), text[lead.end() : cut], text[cut:]
        found = differential.match(text, index) if depth == 0 and not lead else None
        if (
            found
            and not re.search(rf"[\\{_LETTER}_]$", text[:index] * (text[index] == "d"))
            and not names.find(found[0], taken)
        ):
            if re.fullmatch(_GAP, text[:index]):
                lead = found
            else:
                integrand = re.sub(rf"(?:{_GAP}(?:\*|\\cdot))?{_GAP}$", "", text[:index])
                return plain_name(found["variable"]), integrand, text[found.end() :]
        if ends:
            break
        depth += {"deeper": 1, "shallower": -1}[str(bracket.lastgroup)] if bracket else 0
    raise InputError("this integral has no dy to end it")
