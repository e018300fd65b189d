"""Names: the spellings that mean one and the same name."""

import keyword
import re
import sys
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from astrosym import limits
from astrosym.errors import InputError

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", f"{_LOWER} {_UPPER}".split(), strict=True))
GREEK_NAMES = frozenset(GREEK.values())
ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar"}
# A package with one of these names would hide one that generated code needs.
_TAKEN_PACKAGES = {"numpy", "scipy", "astrosym", *sys.stdlib_module_names}


def plain(text: str) -> str:
    """Fold look-alikes: the micro and increment signs, subscript digits, mathematical italics."""
    return unicodedata.normalize("NFKC", text).replace("∆", "Δ")


def with_accent_words(text: str) -> str:
    """`q̂_adv` is `q_hat_adv`."""
    parts = (unicodedata.normalize("NFD", letter) for letter in text)
    return "".join(
        p[:-1] + "_" + ACCENTS[p[-1]] if p[-1] in ACCENTS else old for p, old in zip(parts, text, strict=True)
    )


def spelled(name: str) -> str:
    """The ASCII spelling: `τ_r` gives `tau_r`."""
    return "".join(GREEK.get(letter, letter) for letter in plain(name.strip()).removeprefix("\\"))


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """What all spellings of one name share: `c0`, `c_0`, `c_{0}` and `c₀` give `c0`."""
    return re.sub(r"_(?=\d)", "", re.sub(r"_\{(\w+)\}", r"_\1", spelled(name)))


def declared(name: str) -> str:
    """The ASCII spelling of a name that a file declares."""
    result = re.sub(r"_\{(\w+)\}", r"_\1", spelled(name))
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", result):
        raise InputError(f"{name[:60]!r} is not a name: use Latin or Greek letters, digits and _, with a letter first")
    limits.at_most(len(result), limits.NAME_CHARACTERS, "characters in a name")
    return result


def find(name: str, among: Iterable[str]) -> str | None:
    return next((candidate for candidate in among if key(candidate) == key(name)), None)


def package_name(title: str) -> str:
    """A name that is safe as a folder, a Python package and a prefix in C and MATLAB."""
    letters = unicodedata.normalize("NFKD", spelled(title)).encode("ascii", "ignore").decode()
    name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[: limits.NAME_CHARACTERS] or "model"
    if name[0].isdigit():
        return f"model_{name}"
    return f"{name}_model" if keyword.iskeyword(name) or name in _TAKEN_PACKAGES else name
