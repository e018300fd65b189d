"""What the words round a display say of it: the setting that it is meant in, and whether it is asserted at all.

Words never make a formula hold. They choose where it is tried, and they can hold back an alarm.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from astrosym.audit.manuscript.described import says
from astrosym.audit.manuscript.trial import Setting
from astrosym.audit.manuscript.typed_fields import Parameters
from astrosym.audit.wave_claims import NOUNS
from astrosym.errors import InputError
from astrosym.notation import names
from astrosym.notation.manuscript.passages import Passage, Section, Sentence
from astrosym.notation.numbers import Exact, number
from astrosym.notation.operations import symbol
from astrosym.notation.setting import latex_symbol
from astrosym.notation.statement import Relation, Relations

_SENTENCES_BACK = 12
_NO_DIFFUSION = r"(?:zero|no|without|vanishing|absence of|absent)[- ](?:\w+ )?diffusi|non-?diffusi|diffusionless"
_FAST_DIFFUSION = r"(?:strong|infinite|fast|large|rapid|instantaneous)(?:ly \w+)?[- ](?:\w+ )?diffusi|well[- ]mixed"
# What holds back an alarm must be about the formula or its model. A word that only occurs in the sentence is not.
_APPROXIMATE = (
    r"\b(?:approximat(?:ely|ions?|e[ds]?|ing)|(?:leading|lowest|zeroth)[- ]order|(?:first|second) order in"
    r"|asymptotically(?! (?:un)?stable)|asymptotics"
    r"|asymptotic (?:form|expansion|behaviou?r|series|estimate|expression)\w*"
    r"|taylor(?:'s)? (?:series|expan\w+|polynomial)|truncat\w+|neglect(?:s|ed|ing)?|heuristic\w*|naive\w*"
    r"|incorrect\w*|erroneous\w*|mistaken\w*)\b"
)
_INGREDIENT = (
    r"(?:input|stimul|depress|deplet|adapt|inhibit|excit|feedback|facilitat|heterogen|inhomogen|recover|astrocyt|glia"
    r"|resource|pool|coupling|plasticity|forcing|drive|uptake|recycl|replenish)\w*"
)
_MODEL = r"(?:model|kernel|(?:neural )?field|firing rate|weight|connectivity|system|network|choice)s?"
_ANOTHER_MODEL = (
    rf"\b(?:(?:without|absence of|no) (?:[\w-]+ ){{0,2}}{_INGREDIENT}|without (?:the )?\$\\?\w+|special case"
    rf"|(?:for|by) comparison|(?:another|different|modified|simpler|alternative|classical) (?:[\w'-]+ )?{_MODEL}"
    rf"|variant of (?:[\w'-]+ ){{0,2}}{_MODEL}|(?:this|that|a|one) variant"
    rf"|instead(?: of)? (?:[\w'-]+ ){{0,3}}{_MODEL}"
    rf"|(?:{_MODEL}|{_INGREDIENT}) (?:[\w'-]+ ){{0,3}}(?:instead|silent|switched off)"
    r"|(?:if|were) (?:\w+ ){0,2}instead|(?:if|once|after|when) (?:\w+ ){0,3}(?:normali[sz]|rescal)\w+"
    r"|(?:population|layer|\$[^$]+\$) (?:\w+ ){1,2}(?:silent|switched off))\b"
)
_ABOUT_ANOTHER = rf"{_APPROXIMATE}|{_ANOTHER_MODEL}|\b(?:classical|comparison with|variants?|approximate)\b"
_DENIED = r"\b(?:no|not|never|without|nor|rather than|instead of|unlike|beyond|avoid\w*|nothing)\b(?: [\w'-]+){0,3} $"
# A formula is tried on one bump or wave, in which every population fires about one centre.
_ANOTHER_STATE = (
    r"\b(?:two|three|double|multi|N\$?|2\$?)[- ]?(?:bump|pulse)\b|(?:asymmetric|lopsided|anti-?phase) (?:bump|pulse)"
    r"|opposite sides|\\cup\b|periodic (?:pattern|solution|wave|train|array)|anti-?pulse|one active (?:layer|popul)\w*"
    r"|(?:layer|population) (?:\w+ ){1,2}(?:below (?:the |its )?threshold|sub-?threshold|inactive)"
    r"|\bholes?\b|anti-?bump|trough|antipod|shifting the origin"
)
# In the text, "two bumps" are mostly the wide and the narrow one.
_SEVERAL = r"\b(?:two|three|multiple|several|interacting|pairs? of) (?:bump|pulse|front)s"
# In this limit, formulas are exact.
_A_STEP = r"heaviside|(?:high|infinite|large)[- ]gain|\bstep\b"
_FOLD = r"\bfold|saddle|bifurcat|\bcritical\b|\bmerge|\bmeets?\b|collide|coalesce|\bmaxim|annihilat"
_ROOT = _FOLD + r"|boundary|transition|onset|marginal|\blos(?:es|t)\b|\broots?\b|\bzeros?\b|vanish|occurs|hopf|stabilit"
_CONDITION = r"\b(?:if|when|whenever|provided|requir\w+|condition|setting|solv\w+|suppose|assum\w+|choos\w+|unless)\b"
_ANSATZ = r"ansatz|\bseek|look(?:ing)? for|\bguess|\btrial|\btry\b|suppose|assum|of the form"
_DEFINING = r"\b(?:let|defin\w+|denot\w+|writ(?:e|ing)|introduc\w+|set|put|abbreviat\w+|call|shorthand|rescal\w+)\b"
_CASES = {
    "right-shift": r"shift|translation|drift",
    "left-shift": r"shift|translation|drift",
    "expansion": r"expan[sd]",
    "contraction": r"contract|shrink",
}
_BRANCHES = {"wide": r"\bwide|broad|upper|stable", "narrow": r"narrow|lower|unstable"}
_WAVES = {
    "pulse": r"pulse|(?:travel+ing|moving|drifting) (?:bump|wave|solution)",
    "front": r"fronts?\b|travel+ing wave",
}
_SETTING = re.compile(
    r"(\\?[A-Za-z]+(?:_\{?[^=$]{1,20}?\}?)?)\s*(=|\\to|\\rightarrow|\\ll|\\gg)\s*([-+]?[\d.]+|\+?\\infty)\s*(?=[$,^]|\\q)"
)
_X, _GROWTH, _EDGE = map(symbol, ("x", "lambda", "Delta"))
_OFF_CENTRE = Relation(symbol("centre"), ">", sp.S.Zero)
_ELSEWHERE = (
    r"antipod|opposite|anti-?phase|out of phase|other (?:bump|cent)|(?:cent\w+|located|sits|bumps?) at \$(?!0|x ?= ?0)"
)
_REGIONS = {
    "abs(x) < Delta": (
        Relation(abs(_X), "<", _EDGE),
        r"inside|within|interior|active region|\|\s*x\s*\|\s*(?:<|\\le)|x\s*\\in",
    ),
    "x > Delta": (Relation(_X, ">", _EDGE), r"outside|exterior|x\s*\|?\s*(?:>|\\ge)"),
    "x > 0": (Relation(_X, ">", sp.S.Zero), r"x\s*(?:>|\\geq?)\s*0|positive"),
    "lambda > 0": (Relation(_GROWTH, ">", sp.S.Zero), r"\\lambda\s*(?:>|\\geq?)\s*0|positive"),
}


def _asserts(pattern: str, text: str) -> str:
    """As `_says`, but not in "without any approximation"."""
    text = " ".join(text.split())
    found = (each for each in re.finditer(pattern, text, re.IGNORECASE) if not says(_DENIED, text[: each.start()]))
    return next((each[0].strip().lower() for each in found), "")


def settings_in(text: str, model: Parameters) -> Iterator[tuple[str, Exact | None]]:
    """Each parameter that the text sets or sends to a limit, with its value. None if it is only small or large."""
    for formula in re.findall(r"\$([^$]+)\$", text.replace("$$", " ")):
        for typed, sign, value in _SETTING.findall(formula + "$"):
            plain = re.sub(r"\\(?:rm|mathrm|text|var)|[\\{}\s]", "", typed)
            if name := names.find(plain, [*model.defaults, "lambda"]):
                try:
                    yield name, None if sign in (r"\ll", r"\gg") else math.inf if "inf" in value else number(value)
                except InputError:
                    continue
    for typed in re.findall(r"\b(?:small|large|weak|strong|slow|fast) \$\\?(\w+)\$", text):
        yield from [(name, None)] if (name := names.find(typed, model.defaults)) else []
    for pattern, value in ((_NO_DIFFUSION, number(0)), (_FAST_DIFFUSION, math.inf)):
        yield from ((name, value) for name in model.diffusion_parameters[:1] if says(pattern, text))


@dataclass
class Memory:
    """What earlier text has said, which may still hold."""

    model: Parameters
    # Parameters that were set to their defaults, as in "we set R = 1".
    normalised: dict[str, Exact]
    # The first paragraph of each section, which often says what the section is about.
    openings: dict[Section, tuple[int, list[Sentence]]]
    # Whether the words are to be ignored, since the manuscript says all in comments.
    is_strict: bool = False

    def note(self, passage: Passage) -> None:
        sentence = passage.sentence
        if passage is sentence.passages[0] and not passage.is_in_heading:
            paragraph, sentences = self.openings.setdefault(passage.section, (sentence.paragraph, []))
            sentences += [sentence] * (paragraph == sentence.paragraph and len(sentences) < 3)
            for name, value in settings_in(sentence.text, self.model):
                if value == self.model.defaults.get(name) and value in (0, 1):
                    self.normalised[name] = value


@dataclass(frozen=True)
class Wording:
    passage: Passage
    memory: Memory
    # Words within the display.
    beside: str = ""
    # The inequalities within its sentence, each as it was typed.
    conditions: Callable[[], list[tuple[str, Relations]]] = list

    @cached_property
    def sentence(self) -> str:
        """From the last display before it to the next."""
        after = self.passage.sentence.text[self.passage.offset :].split("$$")[1:2]
        return " ".join([self.passage.lead, self.beside, *after])

    @cached_property
    def paragraph(self) -> str:
        """Up to the end of its sentence."""
        texts, sentence = (
            [self.sentence, self.passage.sentence.text[: self.passage.offset]],
            self.passage.sentence.previous,
        )
        while sentence and len(texts) < _SENTENCES_BACK:
            texts, sentence = [*texts, sentence.text], sentence.previous
        return " ".join(texts)

    @cached_property
    def titles(self) -> list[str]:
        return [section.title for section in self.passage.section.chain]

    @cached_property
    def opening(self) -> str:
        sections = self.passage.section.chain[:-1][:2]
        return " ".join(each.text for section in sections for each in self.memory.openings.get(section, (0, []))[1])

    @cached_property
    def _stated(self) -> list[tuple[str, Exact | None]]:
        return list(dict.fromkeys(settings_in(f"{self.paragraph} {self.opening}", self.memory.model)))

    @cached_property
    def _titled(self) -> list[tuple[str, Exact | None]]:
        return next((found for title in self.titles if (found := list(settings_in(title, self.memory.model)))), [])

    def _can_set(self, name: str, value: Exact | None) -> bool:
        return value is not None and (math.isfinite(value) or name in self.memory.model.diffusion_parameters)

    def stated(self, base: Setting) -> list[Setting]:
        """The settings that the text gives ground for, the likeliest first."""
        if self.is_strict:
            return [base]

        def each_of(pairs: list[tuple[str, Exact | None]], home: Setting) -> list[Setting]:
            usable = ((name, value) for name, value in pairs if value is not None and self._can_set(name, value))
            return [home.at(name, value) for name, value in usable if home.pinned.get(name) != value][:4]

        waves = [] if base.wave else [kind for kind, words in _WAVES.items() if says(words, " ".join(self.titles[:2]))]
        waves += ["retreat"] * ("front" in waves and bool(says(r"retreat|reced|negative|c\s*<\s*0", self.paragraph)))
        homes = [base.adding(f"on {NOUNS[kind]}s", f"wave {kind}", wave=kind) for kind in waves]
        homes += each_of(self._stated, homes[0]) if homes else []
        homes += [*each_of(self._titled, base), base, *each_of(self._stated, base)]
        together, numbers = base, [pair for pair in self._stated if pair[1] is not None and math.isfinite(pair[1])]
        for name, value in numbers:
            together = together if name in together.pinned or value is None else together.at(name, value)
        settings: dict[object, Setting] = {}
        for setting in (each for home in (*homes, together) for each in (home, self.normalised(home))):
            settings.setdefault(setting.key, setting)
        return list(settings.values())

    def normalised(self, setting: Setting) -> Setting:
        for name, value in self.memory.normalised.items():
            setting = setting if name in setting.pinned else setting.at(name, value)
        return setting

    @property
    def is_strict(self) -> bool:
        return self.memory.is_strict

    @property
    def is_about_waves(self) -> bool:
        return any(says(words, " ".join(self.titles[:2])) for words in _WAVES.values())

    def narrower(self, home: Setting, varies_with: set[str], edge_signs: set[str]) -> Iterator[tuple[Setting, bool]]:
        """One sign case, branch or region, and whether the text names it."""
        near = f"{self.paragraph} {self.titles[0]}"
        names_a_sign = any(latex_symbol(name).partition("_")[0] + "_" in near for name in edge_signs)
        for case, words in _CASES.items() if "case" in varies_with and home.case == "all" else ():
            yield (
                home.adding(f"in the case {case}", f"case {case}", case=case),
                names_a_sign or bool(says(words, near)),
            )
        for branch, words in _BRANCHES.items() if "branch" in varies_with and home.branch == "all" else ():
            yield home.adding(f"on the {branch} branch", f"branch {branch}", branch=branch), bool(says(words, near))
        for text, relations in self.conditions():
            yield home.adding(f"for {text}", f"assume {text}", given=(*home.given, *relations)), True
        if "centre" in varies_with and says(_ELSEWHERE, near):
            yield (
                home.adding("for a bump that is not at 0", "assume centre > 0", given=(*home.given, _OFF_CENTRE)),
                True,
            )
        for text, (relation, words) in _REGIONS.items():
            if {each.name for each in relation.left.free_symbols} <= varies_with:
                setting = home.adding(f"for {text}", f"assume {text}", given=(*home.given, relation))
                yield setting, bool(says(words, self.sentence))

    def hedge(self, named: set[str], tried: set[str]) -> str:
        """Why a failure may be no error. `named` are the formula's own names; `tried` the parameters that were set."""
        if self.is_strict:
            return ""
        near = [*self._titled, *settings_in(self.sentence, self.memory.model)]
        for name, value in (*self._titled, *self._stated):
            is_a_limit = name != "lambda" and (value is None or value == 0 or math.isinf(value))
            # A formula that still names the parameter may be an expansion in it.
            if is_a_limit and ((name, value) in near if name in named else name not in tried or value is None):
                return f"the text is about a limit of {name}"
        in_sentence = (
            _ANOTHER_MODEL if _asserts(r"\bexact(?:ly)?\b", self.sentence) else f"{_APPROXIMATE}|{_ANOTHER_MODEL}"
        )
        if found := _asserts(in_sentence, self.sentence) or _asserts(_ABOUT_ANOTHER, self.titles[0]):
            return f'the text says "{found}"'
        is_a_limit = bool(says(r"\blimit(?:s|ing)?\b", self.titles[0])) and not says(_A_STEP, self.titles[0])
        if is_a_limit and not (self._titled or self._stated):
            return "its section is about a limit"
        return ""

    @property
    def other_state(self) -> str:
        """The words that say that it is about several bumps, a pattern, or populations that fire apart."""
        titles = " ".join(self.titles[:2])
        return "" if self.is_strict else says(_ANOTHER_STATE, f"{self.paragraph} {titles}") or says(_SEVERAL, titles)

    @property
    def seeks_a_root(self) -> bool:
        return bool(says(_ROOT, self.sentence))

    @property
    def seeks_a_fold(self) -> bool:
        return bool(says(_FOLD, self.sentence))

    @property
    def speaks_of_symmetry(self) -> bool:
        return bool(
            says(
                r"\b(?:even|odd)\b|symmetr|shift|expan[sd]|contract|\\psi\(-|in[- ]phase",
                f"{self.paragraph} {self.titles[0]}",
            )
        )

    @property
    def is_conditional(self) -> bool:
        return bool(says(_CONDITION, self.sentence))

    @property
    def is_one_case(self) -> bool:
        return bool(says(r"\b(?:if|when|whenever|otherwise|provided|as long as|in (?:\w+ ){1,2}case)\b", self.sentence))

    @property
    def is_an_ansatz(self) -> bool:
        return bool(says(_ANSATZ, self.passage.lead))

    @property
    def defines(self) -> bool:
        return bool(says(_DEFINING, self.passage.lead[-120:]))
