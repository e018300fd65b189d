"""The comments with which an author helps: `% astrosym: set D=0`, or `% astrosym: a = Delta`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from astrosym.audit.claim import BRANCH_CHOICES, CASE_CHOICES
from astrosym.audit.manuscript.glossary import Glossary
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.said import Spot
from astrosym.audit.manuscript.trial import Setting
from astrosym.errors import InputError, located, require_choice, unknown
from astrosym.model.settings import Settings, read_settings
from astrosym.notation import names
from astrosym.notation.manuscript.passages import Passage, Section
from astrosym.notation.manuscript.symbols import Lexicon, Use, header_of
from astrosym.notation.manuscript.tree import tree_of
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import PRIME, symbol
from astrosym.notation.reader import read_formula, read_statement
from astrosym.notation.tex.lexer import TexToken, tokens_of
from astrosym.pipeline.stages import derivation_at
from astrosym.symbolic.waves.conditions import WAVE_KINDS

OUR_NAMES, SKIP = "use derived names", "skip"
_CHOICES = {"case": CASE_CHOICES, "branch": BRANCH_CHOICES, "wave": WAVE_KINDS}
_WORDS = ("set", "unset", "reset", "assume", SKIP, *_CHOICES)
_MEANING = re.compile(r"(?:(?:let|define|name|where)\s+)?(.+?)\s*(?::=|=|\s(?:is|means)\s)\s*(.+)")
# The section to whose end it holds, its word, and its value.
Instruction = tuple[Section, str, object]


class _Calls(Meanings):
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon

    def role(self, name: str) -> Role:
        return Role.CALL if self.lexicon.use(name) == Use.FUNCTION else Role.CONSTANT

    def value(self, name: str, arguments: Sequence[sp.Expr], primes: int) -> sp.Expr:
        return sp.Function(name + PRIME * primes)(*arguments)


def _split(token: TexToken) -> tuple[str, str]:
    word, _, rest = " ".join(token.text[1:].replace("$", " ").split()).rstrip(".").partition(" ")
    return word.lower(), rest


def is_a_skip(token: TexToken) -> bool:
    return _split(token)[0].rstrip(":,") == SKIP


def _scope(glossary: Glossary, further: Sequence[str] = ()) -> dict[str, sp.Symbol]:
    known = (each.name if each.kind != NameKind.PROFILE else key for key, each in glossary.model.table.items())
    own = (listed[0].name for listed in glossary.entries.values() if listed)
    letters = () if glossary.model.is_theirs else (*glossary.survey.bare, *glossary.survey.applied)
    return {name: symbol(name) for name in (*letters, *own, *known, *further)}


def add_meaning(glossary: Glossary, token: TexToken, spot: Spot) -> None:
    """Enters the comment in the glossary, if it gives a name's meaning."""
    word, rest = _split(token)
    if f"{word} {rest}".lower() == OUR_NAMES or word.rstrip(":,") in _WORDS and not rest.startswith("="):
        return
    with located(token.place):
        found = _MEANING.fullmatch(" ".join(token.text[1:].replace("$", " ").split()).rstrip("."))
        if found is None:
            raise InputError(f"{unknown(word, _WORDS, 'instruction')}. A name's meaning is written NAME = formula")
        header = header_of(tree_of(tokens_of(found[1])), Lexicon())
        if plain := re.fullmatch(r"(\w+)\s*(?:\(([\w\s,]+)\))?", found[1]):
            header = names.spelled(plain[1]), tuple(names.spelled(each) for each in re.findall(r"\w+", plain[2] or ""))
        if header is None:
            raise InputError(f"{found[1][:40]} is not a name")
        text = re.sub(r"^(?:the )?half[- ]width$", "Delta", found[2])
        value = read_formula(text, _scope(glossary, header[1]), _Calls(glossary.lexicon(spot)))
    glossary.add(GlossaryEntry(*header, spot, token, value=value, is_given=True))


def _settable(glossary: Glossary) -> list[str]:
    own = glossary.model.model.defaults if glossary.model.is_theirs else glossary.survey.bare
    return list(dict.fromkeys([*own, "lambda", "x"]))


def pinned_values(settings: Settings, glossary: Glossary) -> dict[str, Exact]:
    values = read_settings(settings, _settable(glossary))
    if glossary.model.is_theirs:
        model = glossary.model.model
        derivation_at(model, model.values({name: value for name, value in values.items() if name in model.defaults}))
    return values


@dataclass
class Instructions:
    """Each holds to the end of its section."""

    glossary: Glossary
    base: Setting
    given: list[Instruction] = field(default_factory=list)

    def read(self, token: TexToken, spot: Spot) -> list[Instruction]:
        (word, rest), section = _split(token), spot.passage.section
        with located(token.place):
            if rest.startswith("=") or word not in _WORDS or word == SKIP:
                return []
            if word == "set":
                pairs = re.findall(r"([^\s=,;]+)\s*=\s*([^\s=,;]+)", rest.replace(r"\infty", "inf"))
                if len(pairs) != rest.count("=") or not pairs:
                    raise InputError("write `set NAME=VALUE`")
                return [(section, word, pinned_values(dict(pairs), self.glossary))]
            if word == "unset":
                return [
                    (section, word, read_settings(dict.fromkeys(re.split("[ ,]+", rest), 0), _settable(self.glossary)))
                ]
            if word == "assume":
                return [(section, word, read_statement(rest, _scope(self.glossary)).relations)]
            return [(section, word, word == "reset" or require_choice(rest.lower(), _CHOICES[word], word))]

    def setting(self, passage: Passage, own: list[Instruction]) -> Setting:
        """`own` are those within the display."""
        chain, setting = passage.section.chain, self.base
        self.given = [each for each in self.given if each[0] in chain]
        for _, word, value in (*self.given, *own):
            if word == "reset":
                setting = self.base
            elif isinstance(value, dict):
                kept: dict[str, Exact] = {name: v for name, v in setting.pinned.items() if name not in value}
                setting = replace(setting, pinned=kept | (value if word == "set" else {}))
            elif isinstance(value, tuple):
                setting = replace(setting, given=setting.given + value)
            else:
                setting = replace(setting, **{word: value})  # type: ignore[arg-type]
        return setting
