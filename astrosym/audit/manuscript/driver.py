"""`audit FILE.tex`: files -> passages -> formulas -> a glossary -> a verdict on each relation."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path

from astrosym.audit.manuscript import remarks
from astrosym.audit.manuscript.chains import Chain, Chains
from astrosym.audit.manuscript.explanations import Explanations
from astrosym.audit.manuscript.findings import JudgedEquation, JudgedPart, ManuscriptAudit, equation_of, suggestions_for
from astrosym.audit.manuscript.glossary import Glossary
from astrosym.audit.manuscript.judge import Judge
from astrosym.audit.manuscript.model_names import ModelNames
from astrosym.audit.manuscript.own_model.sections import Models
from astrosym.audit.manuscript.own_terms.text_judge import TextJudge
from astrosym.audit.manuscript.questions import skipped
from astrosym.audit.manuscript.said import Manuscript, Spot, read_manuscript
from astrosym.audit.manuscript.trial import Setting
from astrosym.audit.manuscript.typed_fields import Letters
from astrosym.audit.manuscript.wording import Memory, Wording
from astrosym.errors import InputError
from astrosym.model.model_file import ModelLike
from astrosym.model.settings import Settings
from astrosym.notation.manuscript.formulas import Formula
from astrosym.notation.manuscript.passages import Kind, Passage
from astrosym.notation.manuscript.tree import source
from astrosym.notation.statement import Relations
from astrosym.notation.tex.lexer import REMARK, TexToken


@dataclass
class _Row:
    """An equation on its way."""

    label: str
    start: TexToken
    formulas: list[Formula]
    # For each formula, with the upper signs and with the lower.
    chains: list[list[Chain]]
    parts: list[JudgedPart] = field(default_factory=list)


@dataclass
class _Item:
    passage: Passage
    spot: Spot
    rows: list[_Row]
    # Of the model of its section.
    names: ModelNames

    @property
    def comments(self) -> list[TexToken]:
        return [token for token in self.passage.tokens if token.text.startswith(REMARK)]


def _items(manuscript: Manuscript, glossary: Glossary, models: Models) -> Iterator[_Item]:
    """Enters all that may be a definition, since a formula may use one that is still to come."""
    explained = Explanations(glossary)
    for passage, equations in manuscript.equations.items():
        item = _Item(passage, manuscript.spots[passage], [], models.at(manuscript.spots[passage]))
        glossary.model = item.names
        for token in item.comments:
            remarks.add_meaning(glossary, token, item.spot)
        for equation in equations:
            item.rows.append(row := _Row(equation.label, passage.start, equation.formulas, []))
            for variants in (manuscript.variants[id(formula)] for formula in equation.formulas):
                for said in variants if not passage.doubt else ():
                    explained.note(said)
                row.chains.append(
                    [Chain(e.formula, e.spot, glossary.add_candidates(e.formula, e.spot)) for e in variants]
                )
        yield item


def _in_order(items: list[_Item]) -> Iterator[_Item]:
    """The definitions in a sentence's text come before its displays, which may use them."""
    waiting: list[_Item] = []
    for item in items:
        if waiting and (item.passage.sentence is not waiting[0].passage.sentence or item.passage.kind != Kind.INLINE):
            yield from waiting
            waiting = []
        if item.passage.is_display:
            waiting.append(item)
        else:
            yield item
    yield from waiting


def _skipped_rows(item: _Item, is_marked: bool) -> list[_Row]:
    """A comment within a display skips the row that it stands on, or else the next."""
    lines = [token.line for token in item.comments if remarks.is_a_skip(token)]
    rows = [row for row in item.rows if row.formulas]
    ends = [max(node.start.line for formula in row.formulas for node in formula.nodes) for row in rows]
    marked = [
        next((row for row, end in zip(rows, ends, strict=True) if end >= line), rows[-1]) for line in lines if rows
    ]
    return item.rows if is_marked else marked


def _bounds(items: list[_Item], glossary: Glossary) -> list[tuple[str, Relations]]:
    """In "for $a > b$, ...", the inequality within the text."""
    found = []
    for row in (row for item in items if item.passage.kind == Kind.INLINE for row in item.rows):
        for chain in (variants[0] for variants in row.chains):
            signs, formula = {sign.operator for sign in chain.formula.signs}, chain.formula
            if signs and (signs <= {"<", "<=", ">", ">=", "in"} or source(formula.sides[0]) == "x"):
                with suppress(InputError):
                    found.append(
                        (source(formula.nodes), glossary.reader(formula, chain.spot).conditions(formula.nodes)[0])
                    )
    together = [(" and ".join(text for text, _ in found), sum((each for _, each in found), Relations()))]
    return found[:3] + together * (len(found) > 1)


def _judge_all(items: list[_Item], chains: Chains, base: Setting, progress: Callable[[float], None] | None) -> None:
    glossary = chains.judge.glossary
    instructions, memory = remarks.Instructions(glossary, base), Memory(Letters(), {}, {}, glossary.all_are_ours)
    total, done, skips_next = sum(item.passage.is_display for item in items), 0, False
    # A mistyped comment is refused before any work is done.
    given: dict[TexToken, list[remarks.Instruction]] = {}
    for item in items:
        glossary.model = item.names
        given |= {token: instructions.read(token, item.spot) for token in item.comments}
    by_passage = {item.passage: item for item in items}
    for item in _in_order(items):
        passage, own = item.passage, [each for token in item.comments for each in given[token]]
        if item.names is not glossary.model:
            chains.judge.text.premises.clear()
        glossary.model, memory.model = item.names, item.names.parameters
        memory.note(passage)
        if passage.kind == Kind.REMARK:
            instructions.given += own
            skips_next |= remarks.is_a_skip(passage.start)
            continue
        is_display = passage.is_display
        setting, marked = instructions.setting(passage, own), _skipped_rows(item, skips_next and is_display)
        chains.premises, near = None, [by_passage[each] for each in passage.sentence.passages[:40] if is_display]
        for row in item.rows:
            for variants in row.chains:
                wording = Wording(passage, memory, variants[0].formula.words, partial(_bounds, near, glossary))
                if passage.doubt:
                    unsure = replace(skipped(f"it is not known what TeX sets here: {passage.doubt}"), is_notable=True)
                    start = variants[0].formula.start
                    row.parts += [replace(unsure, file=start.file, line=start.line)] * is_display
                elif not is_display:
                    chains.learn(variants, wording, setting)
                elif any(row is each for each in marked):
                    start = variants[0].formula.start
                    row.parts.append(replace(skipped("a comment asks for that"), file=start.file, line=start.line))
                else:
                    chains.add_parts(variants, wording, setting, row.parts)
        if is_display and progress:
            progress((done + 1) / total)
        done, skips_next = done + is_display, skips_next and not is_display


def _claims(items: list[_Item]) -> Iterator[JudgedEquation]:
    number, ids = 0, Counter[str]()
    for item in items:
        is_display = item.passage.is_display
        number += is_display
        empty = replace(skipped("it is empty"), file=item.passage.start.file, line=item.passage.start.line)
        for row in item.rows or [_Row("", item.passage.start, [], [])] * is_display:
            if row.parts or is_display:
                parts, start = row.parts or [empty], (row.formulas[0].start if row.formulas else row.start)
                ids[label := row.label or f"{Path(start.file).name}:{start.line}"] += 1
                label += f" ({ids[label]})" * (ids[label] > 1)
                yield equation_of(
                    label, bool(row.label), number * is_display, [each.shown for each in row.formulas], parts
                )


def _settle_blames(items: list[_Item], chains: Chains) -> None:
    rows = [(row, chain) for item in items for row in item.rows for variants in row.chains for chain in variants]
    by_order = {chain.spot.order: row.parts for row, chain in rows}
    chains.blames.settle(
        {entry: by_order[entry.spot.order] for entry in chains.blames.uses}, chains.judge.text.is_borne_out
    )


def audit_manuscript(
    manuscript: str | PathLike[str],
    model: ModelLike | None = None,
    parameters: Settings | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> ManuscriptAudit:
    """Judge each displayed equation of a LaTeX file by its model, its definitions and its earlier equations.

    Parameters
    ----------
    manuscript : path
        The LaTeX file.
    model : str, path or model, optional
        A model file, or a shipped model's name. By default, each section has the model that the text gives for it.
    parameters : mapping, optional
        Values to hold fixed. The other parameters range freely.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    ManuscriptAudit
        The `claims`, each with its line and verdict, and whether the manuscript `passed`.
    """
    path = Path(manuscript)
    text, unread = read_manuscript(path)
    models = Models(text, path, model)
    comments = (" ".join(each.start.text[1:].lower().split()) for each in text.passages if each.kind == Kind.REMARK)
    glossary = Glossary(models.first, text.survey, remarks.OUR_NAMES in comments)
    base = Setting(remarks.pinned_values(parameters or {}, glossary))
    items, chains = list(_items(text, glossary, models)), Chains(Judge(glossary, TextJudge(glossary, text)))
    _judge_all(items, chains, base, progress)
    _settle_blames(items, chains)
    claims, displays = list(_claims(items)), sum(item.passage.is_display for item in items)
    name = models.used[0].name if models.used else ""
    return ManuscriptAudit(
        f"Audit of {path.name}", name, displays, claims, suggestions_for(claims), models.used, unread
    )
