"""The model of each part of a manuscript."""

from fractions import Fraction
from pathlib import Path

from astrosym.audit.manuscript.described import speaks_of_waves
from astrosym.audit.manuscript.findings import UsedModel
from astrosym.audit.manuscript.model_names import LoadedNames, ModelNames
from astrosym.audit.manuscript.own_model.choosing import choose
from astrosym.audit.manuscript.own_model.finding import TextModel, model_at, models_in
from astrosym.audit.manuscript.said import Manuscript, Spot
from astrosym.audit.manuscript.typed_fields import Letters
from astrosym.errors import InputError
from astrosym.model.model_file import ModelLike, load_model
from astrosym.notation.names import package_name
from astrosym.notation.operations import names_in


class Models:
    def __init__(self, manuscript: Manuscript, path: Path, given: ModelLike | None) -> None:
        """A model that is given holds throughout."""
        self.has_waves, self.used = speaks_of_waves(manuscript.passages), list[UsedModel]()
        self.found = models_in(manuscript) if given is None else []
        self.names = {model: self._names_for(model, path) for model in self.found}
        self.first = next(iter(self.names.values()), None) or ModelNames()
        if given is not None:
            if (model := load_model(given)).equations.delays:
                raise InputError(
                    f"{model.origin}: a manuscript is not audited against a model with delays; `verify` takes one"
                )
            self.first = LoadedNames(model, self.has_waves)
            self.used.append(UsedModel(model.name, "given", "", model.text))

    def _names_for(self, model: TextModel, path: Path) -> ModelNames:
        name = package_name(path.stem + f"_{len(self.used) + 1}" * (len(self.found) > 1))
        choice, place = choose(model, name), model.start.passage.start.place
        if choice.engine and choice.is_shipped:
            self.used.append(UsedModel(choice.engine.name, "shipped", place, choice.text))
            return LoadedNames(choice.engine, self.has_waves)
        self.used.append(UsedModel(name, "manuscript", place, choice.text, choice.refusal))
        defining = [each.said for each in model.evolutions]
        if choice.engine:
            names: ModelNames = LoadedNames(choice.engine, self.has_waves)
            defining += [*model.definitions.values(), *filter(None, [model.total])]
        else:
            letters = sorted(names_in(model.formulas) - {*model.rates, *model.definitions, "x", "y", "t"})
            names = ModelNames(
                model.typed_fields, Letters({each: model.value_of(each) or Fraction(1) for each in letters})
            )
        names.defining = {said.spot.order for said in defining}
        given = [*defining, *(said for name, said in model.definitions.items() if name not in model.changed)]
        names.displays = {said.spot.passage for said in given}
        return names

    def at(self, spot: Spot) -> ModelNames:
        return self.names[model] if (model := model_at(self.found, spot)) else self.first
