r"""A symbol as a manuscript sets it -> one plain name: \hat q_{\rm adv} is q_hat_adv, and \Psi^c is Psi_up_c."""

import re
from dataclasses import dataclass
from enum import Enum, auto

import sympy as sp

from astrosym.notation import names
from astrosym.notation.manuscript.tree import Nodes, TexNode, split, texts, without_blanks
from astrosym.notation.spellings import FONTS, FUNCTIONS, FURTHER_FUNCTIONS

_MARKS = {
    **dict.fromkeys((r"\hat", r"\widehat"), "hat"),
    **dict.fromkeys((r"\tilde", r"\widetilde"), "tilde"),
    **dict.fromkeys((r"\bar", r"\overline"), "bar"),
    **dict.fromkeys((r"\mathbf", r"\boldsymbol", r"\bm", r"\bf", r"\mathsf", r"\vec", r"\mathbb", r"\mathbbm"), "bf"),
    **dict.fromkeys((r"\mathcal", r"\mathscr", r"\cal", r"\mathfrak"), "cal"),
    r"\check": "check",
}
_UPRIGHT = re.compile(rf"\\(?:{FONTS}|rm|it)")
_SWITCHES = (r"\rm", r"\it", r"\bf", r"\cal")
_IN_SCRIPTS = {"+": "plus", "-": "minus", ",": "_", r"\infty": "inf", "*": "star", r"\ast": "star", "'": "prime"}
_NO_POWERS = ("star", "dagger", "plus", "minus", "inf", "0")
PLACES = ("x", "y", "z", "t", "s", "xi", "zeta")


class Use(Enum):
    """What a name does to a bracket after it."""

    UNKNOWN = auto()
    # It multiplies it.
    CONSTANT = auto()
    # The same, whatever the bracket holds.
    FACTOR = auto()
    # It takes its value there.
    FUNCTION = auto()
    # The same, unless the bracket holds a sum.
    DEPENDENT = auto()
    # It multiplies it, unless the bracket holds a place.
    FIELD = auto()


class Lexicon:
    """What the reader must ask of its caller. By default no name is known."""

    def use(self, name: str) -> Use:
        return Use.UNKNOWN

    def is_declared(self, name: str) -> bool:
        """Whether the model or a definition gives it a meaning."""
        return False

    def matrix(self, name: str, among_matrices: bool) -> sp.ImmutableMatrix | None:
        return None

    def formals(self, name: str) -> tuple[str, ...]:
        """The arguments that its definition names."""
        return ()

    def is_the_models(self, name: str) -> bool:
        return False

    def is_a_parameter(self, name: str) -> bool:
        return False

    def is_exponent(self, name: str) -> bool:
        """Whether a letter raised beside another is a power, and no label."""
        return False


@dataclass(frozen=True)
class Name:
    text: str
    # Where it ends among the nodes.
    end: int
    primes: int = 0
    power: Nodes = ()


def after_blanks(nodes: Nodes, index: int) -> int:
    return next((k for k in range(index, len(nodes)) if nodes[k].text != " "), len(nodes))


def argument(nodes: Nodes, index: int) -> tuple[Nodes, int]:
    """The group or the one token that TeX would take here, and where it ends."""
    index = after_blanks(nodes, index)
    if index == len(nodes):
        return (), index
    if _UPRIGHT.fullmatch(nodes[index].text) or nodes[index].text in _MARKS:
        return nodes[index : (end := argument(nodes, index + 1)[1])], end
    return (nodes[index].items or () if nodes[index].text == "{" else nodes[index : index + 1]), index + 1


def scripts(nodes: Nodes, index: int) -> tuple[dict[str, Nodes], int]:
    """The subscript, the superscript and the primes that follow, by their marks."""
    found: dict[str, Nodes] = {}
    while (start := after_blanks(nodes, index)) < len(nodes) and (mark := nodes[start].text) in ("_", "^", "'"):
        if mark == "'":
            found[mark], index = [*found.get(mark, ()), nodes[start]], start + 1
        elif mark in found:
            break
        else:
            found[mark], index = argument(nodes, start + 1)
            if found[mark] and all(node.text == r"\prime" for node in without_blanks(found[mark])):
                found["'"] = without_blanks(found.pop(mark))
    return found, index


def _spelled(nodes: Nodes) -> str:
    words = (_IN_SCRIPTS.get(text, text) for text in texts(nodes) if not _UPRIGHT.fullmatch(text) and text != r"\,")
    return re.sub(r"\W", "", "".join(words).replace("\\var", ""))


def _head(nodes: Nodes, index: int, lexicon: Lexicon) -> tuple[str, int] | None:
    node = nodes[index]
    if node.text == "{" and (inner := without_blanks(node.items or ())):
        if inner[0].text in _SWITCHES:
            inner = [inner[0], TexNode("{", node.start, tuple(inner[1:]), "}")]
        # With a script of its own, the group may still be one name, as in {\Delta_1}^2.
        found = read_name(inner, 0, lexicon)
        is_whole = found and found.end == len(inner) and not (found.primes or found.power)
        return (found.text, index + 1) if found and is_whole else None
    if node.text in _MARKS or _UPRIGHT.fullmatch(node.text):
        inner_nodes, end = argument(nodes, index + 1)
        inner, mark = without_blanks(inner_nodes), _MARKS.get(node.text)
        if inner and re.fullmatch(r"[A-Za-z][A-Za-z0-9]*|1", word := "".join(texts(inner)).replace(r"\_", "_")):
            is_word = len(word) == 1 or mark is None or lexicon.is_declared(word)
            return (word + f"_{mark}" * bool(mark), end) if is_word else None
        found = read_name(inner, 0, lexicon) if inner else None
        if found is None or found.end < len(inner) or found.primes or found.power:
            return None
        stem, _, rest = found.text.partition("_")
        return "_".join(filter(None, [stem, mark, rest])), end
    if re.fullmatch("[A-Za-z]", node.text):
        run = re.match("[A-Za-z]*", "".join(each.text[:1] for each in nodes[index : index + 40]))
        word = run[0] if run else node.text
        subscript = _spelled(scripts(nodes, index + len(word))[0].get("_", ()))
        is_declared = any(lexicon.is_declared(each) for each in (word, f"{word}_{subscript}"))
        return (word, index + len(word)) if is_declared or word in FUNCTIONS else (node.text, index + 1)
    word = node.text[1:] if node.text == r"\varphi" else node.text[1:].removeprefix("var")
    is_letter = node.text.startswith("\\") and word in (*names.GREEK_NAMES, "ell", "varphi", "Re", "Im")
    return (word, index + 1) if is_letter else None


def is_function(name: str, lexicon: Lexicon) -> bool:
    return name in FUNCTIONS or (name in FURTHER_FUNCTIONS and not lexicon.is_declared(name))


def read_name(nodes: Nodes, index: int, lexicon: Lexicon) -> Name | None:
    head = _head(nodes, index, lexicon)
    if head is None:
        return None
    text, end = head
    if is_function(text, lexicon) or text == "1_bf":
        return Name(text, end)
    found, end = scripts(nodes, end)
    if "_" in found:
        text += "_" + _spelled(found["_"])
    primes, power = len(found.get("'", ())), found.get("^", ())
    if power and text not in ("e", "pi") and _is_label(text, without_blanks(power), lexicon):
        label = _spelled(power)
        text, power = f"{text}_{label if label == 'star' else 'up_' + label}", ()
    has_bracket = [node.text for node in nodes[end : end + 1]] == ["("]
    is_a_place = text in PLACES and not (has_bracket and lexicon.use(text) == Use.FUNCTION)
    if primes and (is_a_place or (not has_bracket and lexicon.use(text) in (Use.UNKNOWN, Use.CONSTANT, Use.FACTOR))):
        text, primes = text + "_prime" * primes, 0
    return Name(text, end, primes, power)


def _is_label(base: str, raised: Nodes, lexicon: Lexicon) -> bool:
    label = _spelled(raised)
    if label in ("T", "top", "intercal") and not lexicon.is_exponent(label):
        return False
    if label in _NO_POWERS or (raised[0].text == "(" and len(raised) == 1 and label.isdigit()):
        return True
    if lexicon.use(f"{base}_up_{label}") not in (Use.UNKNOWN, Use.FACTOR) and not label.isdigit():
        return True
    inner = read_name(raised, 0, lexicon)
    is_word = bool(_UPRIGHT.fullmatch(raised[0].text))
    if lexicon.use(base) == lexicon.use(label) == Use.FACTOR and len(raised) == 1:
        return False
    return is_word or (inner is not None and inner.end == len(raised) and not lexicon.is_exponent(inner.text))


def bare_names(nodes: Nodes, lexicon: Lexicon) -> tuple[str, ...] | None:
    """The names in a list such as `x, t`, if it holds nothing else."""
    listed = []
    for item in map(without_blanks, split(nodes, ",")):
        name = read_name(item, 0, lexicon) if item else None
        if name is None or name.end < len(item) or name.primes or name.power:
            return None
        listed.append(name.text)
    return tuple(listed)


def header_of(side: Nodes, lexicon: Lexicon) -> tuple[str, tuple[str, ...]] | None:
    """The name and the formal arguments, if the side could be what a definition defines."""
    nodes = without_blanks(side)
    name = read_name(nodes, 0, lexicon) if nodes else None
    if name is None or name.primes or name.power or is_function(name.text, lexicon):
        return None
    if name.end == len(nodes):
        return name.text, ()
    has_bracket = name.end == len(nodes) - 1 and nodes[-1].text in ("(", "[")
    formals = bare_names(nodes[-1].items or (), lexicon) if has_bracket else None
    return (name.text, formals) if formals and "pi" not in formals else None
