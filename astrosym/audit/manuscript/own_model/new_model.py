"""`new`, which may start from a manuscript's model."""

import os
from pathlib import Path

from astrosym.errors import InputError
from astrosym.files import guarding_inputs
from astrosym.model.catalog import DEFAULT, MANUSCRIPTS
from astrosym.model.model_file import ModelLike, parse_any_model
from astrosym.model.new_file import write_new_model
from astrosym.model.settings import Settings


def _model_of(path: Path) -> ModelLike:
    """Its first, with the values that its text gives."""
    # Only a manuscript needs these, and they are slow to import.
    from astrosym.audit.manuscript.own_model.choosing import choose
    from astrosym.audit.manuscript.own_model.finding import models_in
    from astrosym.audit.manuscript.said import read_manuscript

    models = models_in(read_manuscript(path)[0])
    if not models:
        raise InputError(f"{path}: no neural field was found among its displays")
    choice, place = choose(models[0], path.stem, is_for_a_file=True), models[0].start.passage.start.place
    if choice.refusal:
        raise InputError(f"{place}: {choice.refusal}")
    return parse_any_model(choice.text, f"the model at {place}")


@guarding_inputs()
def new_model(
    name: str | os.PathLike[str],
    based_on: ModelLike = DEFAULT,
    parameters: Settings | None = None,
    *,
    force: bool = False,
) -> Path:
    """Write a model file to edit. It is then the user's own, and astrosym does not overwrite it.

    Parameters
    ----------
    name : str or path
        The file is NAME.toml.
    based_on : str, path or model, optional
        The model to copy, or a LaTeX manuscript whose first model is taken.
    parameters : mapping, optional
        The defaults of the new model.
    force : bool, optional
        Overwrite a file that astrosym did not write, or that was edited.

    Returns
    -------
    Path
        The file.
    """
    is_a_manuscript = isinstance(based_on, str | os.PathLike) and Path(based_on).suffix.lower() in MANUSCRIPTS
    return write_new_model(name, _model_of(Path(str(based_on))) if is_a_manuscript else based_on, parameters, force)
