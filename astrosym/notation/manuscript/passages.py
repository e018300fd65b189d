"""A manuscript's tokens -> its mathematics and the comments to astrosym, each with its section and its sentence."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation.tex.known import DISPLAYS
from astrosym.notation.tex.lexer import PARAGRAPH, REMARK, TexToken, joined

_LEVELS = {
    rf"\{name}": level
    for level, name in enumerate(["part", "chapter", "section", "subsection", "subsubsection", "paragraph"])
}
_BEGIN = re.compile(r"\\begin\{(.*)\}")
_ASIDE = re.compile(r"\\(begin|end)\{(?:figure|table|abstract|thebibliography|tikzpicture|wrapfigure)\*?\}")
_SILENT = (r"\label", r"\ref", r"\eqref", r"\cref", r"\Cref", r"\cite", r"\citep", r"\citet", r"\includegraphics")
_FULL_STOP = re.compile(r"(?<!\be\.g)(?<!\bi\.e)(?<!\bEq)(?<!\bEqs)(?<!\bFig)(?<!\bcf)(?<!\bal)(?<!\bSec)[.!?] $")


class Kind(Enum):
    DISPLAY = auto()
    INLINE = auto()
    REMARK = auto()
    # Within a caption or an abstract, where it counts only for the values that it gives.
    ASIDE = auto()


@dataclass(eq=False)
class Section:
    level: int = -1
    parent: "Section | None" = None
    # With its mathematics between dollars.
    title: str = ""

    @property
    def chain(self) -> list["Section"]:
        """Itself, and those that hold it."""
        return [self, *(self.parent.chain if self.parent else [])]


@dataclass(eq=False)
class Sentence:
    """Its words, with inline mathematics between dollars."""

    paragraph: int
    # The one before it in its paragraph.
    previous: "Sentence | None" = None
    text: str = ""
    passages: list["Passage"] = field(default_factory=list)


@dataclass(eq=False)
class Passage:
    kind: Kind
    tokens: list[TexToken]
    start: TexToken
    section: Section
    sentence: Sentence
    # How much of the sentence stands before it.
    offset: int
    environment: str = ""
    # Of the subequations that hold it.
    label: str = ""
    is_in_heading: bool = False

    @property
    def is_display(self) -> bool:
        return self.kind == Kind.DISPLAY

    @property
    def doubt(self) -> str:
        """Why we cannot tell what TeX would set here. Empty if we can."""
        return next((token.doubt for token in (self.start, *self.tokens) if token.doubt), "")

    @property
    def lead(self) -> str:
        """The words since the sentence's start or its last display."""
        return self.sentence.text[: self.offset].rpartition("$$")[2]


class _Walker:
    def __init__(self, tokens: list[TexToken]) -> None:
        self.tokens, self.index = tokens, 0
        self.passages: list[Passage] = []
        self.section, self.sentence = Section(), Sentence(0)
        self.asides, self.heading_end, self.has_displays = 0, 0, False
        self.label: str | None = None

    def text_at(self, index: int) -> str:
        return self.tokens[index].text if index < len(self.tokens) else ""

    def group_end(self) -> int:
        """Past the star, the options and the braced argument that follow."""
        index, depth = self.index, 0
        while self.text_at(index) and (depth or self.text_at(index) in ("*", " ", "[", "{")):
            depth += (self.text_at(index) in "{[") - (self.text_at(index) in "}]")
            index += 1
            if depth == 0 and self.text_at(index - 1) == "}":
                break
        return index

    def up_to(self, opener: TexToken, *closer: str) -> list[TexToken]:
        start, depth = self.index, 0
        for index in range(start, len(self.tokens)):
            if depth <= 0 and all(self.text_at(index + k) == text for k, text in enumerate(closer)):
                self.index = index + len(closer)
                return self.tokens[start:index]
            depth += (self.text_at(index) == "{") - (self.text_at(index) == "}")
            if opener.text == "$" and self.text_at(index) == PARAGRAPH:
                break
        raise InputError(f"{opener.place}: this {opener.text} is not closed, or a brace within it is not")

    def end_sentence(self, ends_paragraph: bool = False) -> None:
        self.sentence = Sentence(self.sentence.paragraph + ends_paragraph, None if ends_paragraph else self.sentence)

    def add(self, kind: Kind, start: TexToken, tokens: list[TexToken], environment: str = "") -> None:
        kind = Kind.ASIDE if kind == Kind.INLINE and self.asides else kind
        passage = Passage(kind, tokens, start, self.section, self.sentence, len(self.sentence.text), environment)
        passage.label, passage.is_in_heading = self.label or "", self.index <= self.heading_end
        self.passages.append(passage)
        self.sentence.passages += [passage] * (kind != Kind.ASIDE)
        if kind == Kind.INLINE:
            self.sentence.text += f"${joined(token.text for token in tokens)}$"
        elif kind == Kind.DISPLAY:
            self.sentence.text += " $$ "
            self.has_displays = True
            shown = re.sub(r"\\(?:label|tag|end)\{[^{}]*\}|\\[a-z]+|[\s\\]", "", joined(each.text for each in tokens))
            following = next((each.text for each in self.tokens[self.index : self.index + 3] if each.text != " "), "")
            if shown.endswith(".") or (len(following) == 1 and following.isupper()):
                self.end_sentence()

    def heading(self, level: int) -> None:
        parent = next(section for section in self.section.chain if section.level < level)
        self.section, self.heading_end = Section(level, parent), self.group_end()
        # A comment just above a heading is meant for what it heads.
        for passage in reversed(self.passages):
            if passage.kind != Kind.REMARK or passage.sentence is not self.sentence:
                break
            if not self.sentence.text[passage.offset :].strip() and (self.has_displays or passage.section.parent):
                passage.section = self.section
        self.end_sentence(ends_paragraph=True)

    def step(self, token: TexToken) -> None:
        text = token.text
        if text.startswith(REMARK):
            self.add(Kind.REMARK, token, [token])
        elif text == "$" and self.text_at(self.index) == "$":
            self.index += 1
            self.add(Kind.DISPLAY, token, self.up_to(token, "$", "$"))
        elif closer := {"$": "$", r"\(": r"\)", r"\begin{math}": r"\end{math}"}.get(text):
            self.add(Kind.INLINE, token, self.up_to(token, closer))
        elif text == r"\[":
            self.add(Kind.DISPLAY, token, self.up_to(token, r"\]"))
        elif len(text) > 1:
            self.command(token)
        elif text not in "{}":
            self.sentence.text += " " if text == "~" else text
            if text == " " and _FULL_STOP.search(self.sentence.text[-8:]) and self.index > self.heading_end:
                self.end_sentence()

    def command(self, token: TexToken) -> None:
        text = token.text
        if (found := _BEGIN.fullmatch(text)) and found[1] in DISPLAYS:
            self.add(Kind.DISPLAY, token, self.up_to(token, rf"\end{{{found[1]}}}"), found[1])
        elif found := _ASIDE.fullmatch(text):
            self.asides = max(0, self.asides + (1 if found[1] == "begin" else -1))
            self.end_sentence()
        elif text in (r"\begin{subequations}", r"\end{subequations}"):
            self.label = "" if "begin" in text else None
        elif text in _LEVELS:
            self.heading(_LEVELS[text])
        elif text in _SILENT:
            start, self.index = self.index, self.group_end()
            if text == r"\label" and self.label == "":
                self.label = "".join(each.text for each in self.tokens[start : self.index]).strip("{} ")
        elif text in (PARAGRAPH, r"\item"):
            self.end_sentence(ends_paragraph=True)
        else:
            self.sentence.text += " "

    def walk(self) -> list[Passage]:
        body = next((k for k, token in enumerate(self.tokens) if token.text == r"\begin{document}"), 0)
        while self.index < len(self.tokens):
            self.index += 1
            if self.index > body or self.text_at(self.index - 1).startswith(REMARK):
                self.step(self.tokens[self.index - 1])
            if self.index == self.heading_end:
                self.section.title = self.sentence.text
                self.end_sentence()
        return self.passages


def passages_of(tokens: list[TexToken]) -> list[Passage]:
    passages = _Walker(tokens).walk()
    limits.at_most(sum(passage.is_display for passage in passages), limits.CLAIMS, "displays")
    return passages
