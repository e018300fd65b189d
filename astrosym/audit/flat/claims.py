"""Reading a statement as a claim about flat states, once it has turned out to be none about bumps."""

from collections.abc import Mapping
from typing import Any

from astrosym.analysis.axes import read_interval
from astrosym.audit.claim import ClaimDomain, restricted
from astrosym.audit.flat.verdicts import FlatClaim
from astrosym.audit.flat.vocabulary import FlatVocabulary
from astrosym.errors import InputError
from astrosym.model.model import AnyModel, SmoothModel
from astrosym.model.settings import Settings, parameter_name, read_settings
from astrosym.notation import names
from astrosym.symbolic.transforms import WAVENUMBER


def flat_claim(
    model: AnyModel, text: object, settings: Settings, refusal: InputError, *, where: object = None,
    definitions: Mapping[str, object] | None = None, ranges: Mapping[str, Any] | None = None,
) -> FlatClaim:  # fmt: skip
    """Raises `refusal`, which is why it is no claim about bumps, if it is none about flat states either."""
    try:
        values = model.values({name: value for name, value in settings.items() if names.find(name, model.defaults)})
        vocabulary = FlatVocabulary(model, values)
        for name, formula in (definitions or {}).items():
            vocabulary.define(names.declared(name), formula)
        statement = restricted(vocabulary.statement(text), vocabulary.statement(where).relations if where else ())
        if vocabulary.is_about_flat_states(statement):
            drawn = {vocabulary.sheet.name_of(each): each for each in (*model.equations.parameters, WAVENUMBER)}
            pinned = {drawn[name]: value for name, value in read_settings(settings, drawn).items()}
            spans = {drawn[parameter_name(name, drawn)]: read_interval(each) for name, each in (ranges or {}).items()}
            return FlatClaim(vocabulary, statement, ClaimDomain(pinned, spans))
    except InputError as error:
        if isinstance(model, SmoothModel):
            raise InputError(f"{refusal}.\nNor is it a claim about flat states: {error}") from None
    raise refusal
