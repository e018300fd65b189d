"""`audit FILE.tex`: files -> passages -> formulas -> a glossary -> a verdict on each relation."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path

from astrosym.audit.manuscript import remarks
from astrosym.audit.manuscript.alarms import History
from astrosym.audit.manuscript.chains import Chain, Chains
from astrosym.audit.manuscript.findings import JudgedEquation, JudgedPart, ManuscriptAudit, equation_of, suggestions_for
from astrosym.audit.manuscript.glossary import Glossary, GlossaryEntry, Spot
from astrosym.audit.manuscript.judge import Judge
from astrosym.audit.manuscript.model_names import ModelNames
from astrosym.audit.manuscript.questions import skipped
from astrosym.audit.manuscript.trial import Setting
from astrosym.audit.manuscript.wording import Memory, Wording, half_width_share, speaks_of_waves
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.settings import Settings, read_settings
from astrosym.model.toml_file import read_text
from astrosym.notation.manuscript.formulas import Formula, equations_of
from astrosym.notation.manuscript.passages import Kind, Passage, passages_of
from astrosym.notation.manuscript.signs import each_sign, indices_in
from astrosym.notation.manuscript.symbols import Lexicon, header_of
from astrosym.notation.manuscript.tree import source
from astrosym.notation.operations import symbol
from astrosym.notation.statement import Relations
from astrosym.notation.tex.expansion import expanded
from astrosym.notation.tex.folder import Folder
from astrosym.notation.tex.lexer import REMARK, TexToken
from astrosym.pipeline.stages import derivation_at
from astrosym.presentation.model_equations import fields_of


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

    @property
    def comments(self) -> list[TexToken]:
        return [token for token in self.passage.tokens if token.text.startswith(REMARK)]


def _items(passages: list[Passage], glossary: Glossary) -> Iterator[_Item]:
    """Enters all that may be a definition, since a formula may use one that is still to come."""
    order, indices, widths = 0, set[str](), set[str]()
    for passage in passages:
        item = _Item(passage, Spot(order := order + 1, passage), [])
        for token in item.comments:
            remarks.add_meaning(glossary, token, item.spot)
        for equation in equations_of(passage) if passage.kind != Kind.REMARK else ():
            item.rows.append(row := _Row(equation.label, passage.start, equation.formulas, []))
            for formula in equation.formulas:
                indices |= indices_in(formula.nodes)
                spot, variants = Spot(order := order + 1, passage), each_sign(formula, indices)
                row.chains.append([Chain(each, spot, glossary.add_candidates(each, spot)) for each in variants])
                if passage.kind == Kind.INLINE and not formula.signs:
                    _add_width(glossary, formula, spot, widths)
        yield item


def _add_width(glossary: Glossary, formula: Formula, spot: Spot, widths: set[str]) -> None:
    """In "a bump of half-width $a$", a is Delta."""
    header, share = header_of(formula.nodes, Lexicon()), half_width_share(spot.passage)
    if share and header and not header[1] and header[0] not in widths and glossary.known("Delta"):
        known = glossary.known(header[0])
        if known is None or (known.name == "Delta" and share == 2 and not widths):
            glossary.add(
                GlossaryEntry(
                    *header, spot, formula.start, value=share * symbol("Delta"), is_given=True, is_tentative=share == 2
                )
            )
        widths.add(header[0])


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
    instructions, memory = (
        remarks.Instructions(glossary, base),
        Memory(glossary.model.model, {}, {}, glossary.all_are_ours),
    )
    total, done, skips_next = sum(item.passage.is_display for item in items), 0, False
    # A mistyped comment is refused before any work is done.
    given = {token: instructions.read(token, item.spot) for item in items for token in item.comments}
    by_passage = {item.passage: item for item in items}
    for item in _in_order(items):
        passage, own = item.passage, [each for token in item.comments for each in given[token]]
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
                if not is_display:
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


def _audited(
    path: Path, passages: list[Passage], names: ModelNames, base: Setting, progress: Callable[[float], None] | None
) -> tuple[ManuscriptAudit, History]:
    comments = (" ".join(each.start.text[1:].lower().split()) for each in passages if each.kind == Kind.REMARK)
    glossary = Glossary(names, remarks.OUR_NAMES in comments)
    items = list(_items(passages, glossary))
    chains = Chains(Judge(glossary))
    _judge_all(items, chains, base, progress)
    rows = ((row, chain) for item in items for row in item.rows for variants in row.chains for chain in variants)
    chains.blames.settle({entry: row.parts for row, chain in rows for entry in chain.entries.values()})
    claims, displays = list(_claims(items)), sum(item.passage.is_display for item in items)
    model = names.model.name * names.is_theirs
    return ManuscriptAudit(
        f"Audit of {path.name}", model, displays, claims, suggestions_for(claims)
    ), chains.judge.history


def audit_manuscript(
    manuscript: str | PathLike[str],
    model: ModelLike | None = None,
    parameters: Settings | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> ManuscriptAudit:
    """Judge each displayed equation of a LaTeX file against a model.

    Parameters
    ----------
    manuscript : path
        The LaTeX file.
    model : str, path or model, optional
        A model file, or a shipped model's name. The default model counts only if the text gives its equations.
    parameters : mapping, optional
        Values to hold fixed. The other parameters range freely.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    ManuscriptAudit
        The `claims`, each with its line and verdict, and whether the manuscript `passed`.
    """
    path, loaded = Path(manuscript), load_model(DEFAULT if model is None else model)
    passages = passages_of(expanded(Folder(path, lambda each: read_text(each, as_toml=False))).tokens)
    pinned = read_settings(parameters or {}, [*loaded.defaults, "lambda", "x"])
    derivation_at(loaded, loaded.values({name: value for name, value in pinned.items() if name in loaded.defaults}))
    audit, history = _audited(path, passages, ModelNames(loaded, speaks_of_waves(passages)), Setting(pinned), progress)
    # What ran out of time may have been one of the model's equations.
    is_open = any(claim.out_of_time for claim in audit.claims)
    if model is not None or is_open or history.bears_out({each.name for each in fields_of(loaded.equations)}):
        return audit
    return _audited(path, passages, ModelNames(loaded, False, is_theirs=False), Setting(pinned), None)[0]
