"""What a manuscript's model is judged with: a shipped model, the derivation of its own, or its equations as typed."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from astrosym.audit.manuscript.own_model.finding import TextModel
from astrosym.audit.manuscript.own_model.writing import Conv, ModelText, plain_form
from astrosym.audit.manuscript.trial import making_sense
from astrosym.audit.misprints import edited
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT, model_path, shipped_names
from astrosym.model.model import AnyModel, Model
from astrosym.model.model_file import load_model, parse_model
from astrosym.notation import names
from astrosym.notation.operations import INFINITY
from astrosym.pipeline.stages import derivation_of
from astrosym.presentation.model_equations import rates_of
from astrosym.symbolic.steps import ordered

_MOST_EDITS = 400


@dataclass(frozen=True)
class Choice:
    # Of a model file. Empty, with the reason, if none is made.
    text: str
    refusal: str = ""
    # The model whose derivation is used, if any is.
    engine: AnyModel | None = None
    is_shipped: bool = False


def _agree(first: sp.Expr, second: sp.Expr) -> bool:
    def linear(kernel: sp.Expr, density: sp.Expr) -> sp.Expr:
        pairs = (
            (a.as_coeff_Mul(), b.as_coeff_Mul())
            for a in sp.Add.make_args(sp.expand(kernel))
            for b in sp.Add.make_args(sp.expand(density))
        )
        return sp.Add(*(a[0] * b[0] * Conv(a[1], b[1]) for a, b in pairs))

    gap = (first - second).replace(Conv, linear)
    return bool(
        sp.expand(gap.xreplace({each: sp.Symbol(names.key(each.name), real=True) for each in gap.free_symbols})) == 0
    )


def _shipped_like(text: ModelText) -> Iterator[AnyModel]:
    """Those with its parameters, and perhaps one more, which are cheap to tell."""
    own = set(map(names.key, text.parameters))
    for name in sorted(shipped_names(), key=lambda name: name != DEFAULT):
        source = model_path(name).read_text("utf-8")
        theirs = set(map(names.key, tomllib.loads(source)["parameters"]))
        if own <= theirs and len(theirs - own) <= 1 and "corr(" not in source and ", 0) =" not in source:
            yield load_model(name)


def _is(text: ModelText, model: AnyModel) -> bool:
    """Among three equations or more, one may have a misprint."""
    theirs = {field.name: plain_form(rate, text.fields) for field, rate in rates_of(model.equations).items()}
    if set(theirs) != text.fields or model.equations.domain.half_length != text.model.half_length.xreplace(
        {INFINITY: sp.oo}
    ):
        return False
    unlike = [field for field, rate in text.rates.items() if not _agree(text.written_out(rate), theirs[field])]
    if len(unlike) != 1 or len(theirs) < 3:
        return not unlike
    rate = text.rates[unlike[0]]
    edits = islice(edited(rate, ordered(rate.free_symbols | theirs[unlike[0]].free_symbols)), _MOST_EDITS)
    return any(_agree(text.written_out(whole), theirs[unlike[0]]) for *_, whole in edits)


def choose(model: TextModel, name: str, is_for_a_file: bool = False) -> Choice:
    """Only the rests and the edge layers of resources need a derivation."""
    if model.has_a_delay and not is_for_a_file:
        return Choice("", "it has a delay, so no formula is judged by it. `astrosym new --from` writes one")
    try:
        with making_sense():
            text = ModelText(model)
            for shipped in () if text.has_stand_ins or is_for_a_file else _shipped_like(text):
                with suppress(InputError):
                    if _is(text, shipped):
                        return Choice(shipped.text, engine=shipped, is_shipped=True)
            written = text.text
    except InputError as refusal:
        return Choice("", str(refusal))
    with suppress(InputError):
        if not is_for_a_file and len(model.rates) > 1 and not text.has_stand_ins:
            engine = parse_model(written, name, name)
            if isinstance(engine, Model) and engine.equations.fields and derivation_of(engine):
                return Choice(written, engine=engine)
    return Choice(written)
