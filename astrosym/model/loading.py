"""`load_model`: a model of any kind, with --gain and --at-time, and any model in the form that a run needs."""

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT, model_path
from astrosym.model.model import AnyModel, TypedModel
from astrosym.model.model_file import ModelLike, parse_any_model, parse_unsorted, read_model
from astrosym.model.new_file import in_format_2
from astrosym.model.toml_file import decode, read_text
from astrosym.model.variant import with_variant


def load_model(
    model: ModelLike = DEFAULT, *, gain: object = None, at_time: object = None, text: str | None = None
) -> AnyModel | TypedModel:
    """Read and validate a model.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    gain : float, optional
        Replace each step in a field by a logistic with this gain.
    at_time : float, optional
        For steady states, take the inputs as they are at this time, and not as they are for large t.
    text : str, optional
        What a model file would hold, in place of `model`.

    Returns
    -------
    Model, SmoothModel or TypedModel
        Every other function takes it in place of a file. A `TypedModel` can only be run, and its `refusal` says why.
    """
    if text is not None:
        if model is not DEFAULT or not isinstance(text, str):
            raise InputError("`text` is what a model file would hold, as a string, and takes the place of `model`")
        limits.at_most(len(raw := text.encode(errors="replace")), limits.FILE_BYTES, "bytes in the text")
        model = parse_any_model(decode(raw), "the text")
    if gain is None and at_time is None:
        return read_model(model)
    typed = as_typed(model)
    return parse_any_model(with_variant(typed.text, gain, at_time), typed.origin, typed.name)


def read_unsorted(model: ModelLike) -> AnyModel | TypedModel:
    """A model that is already loaded stays as it is."""
    if isinstance(model, AnyModel | TypedModel):
        return model
    path = model_path(model)
    return parse_unsorted(read_text(path), str(model), path.stem)


def as_typed(source: ModelLike) -> TypedModel:
    if isinstance(model := read_unsorted(source), TypedModel):
        return model
    converted = in_format_2(model)
    if converted.file is None:
        raise InputError(
            f"{model.origin}: this needs the model as equations, in format 2, and its names do not fit those"
        )
    return TypedModel(model.name, converted.file, converted.text, model.origin)
