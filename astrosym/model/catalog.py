"""Where the model that a user names is kept."""

from os import PathLike
from pathlib import Path

from astrosym.errors import InputError, unknown

FOLDER = Path(__file__).with_name("shipped")
DEFAULT = "astrocyte"
MANUSCRIPTS = (".tex", ".ltx", ".latex")


def shipped_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def shipped_models() -> dict[str, str]:
    """List the models that come with astrosym.

    Returns
    -------
    dict
        Each name, with the comment on the first line of its file.
    """
    return {name: (FOLDER / f"{name}.toml").read_text("utf-8").split("\n")[0].lstrip("# ") for name in shipped_names()}


def model_path(model: str | PathLike[str]) -> Path:
    """A shipped model's name means that model; anything else is a file."""
    if isinstance(model, str) and model in shipped_names():
        return FOLDER / f"{model}.toml"
    path = Path(model)
    try:
        missing = not path.exists()
    except OSError as error:
        raise InputError(f"{str(model)[:80]}: {error.strerror}") from None
    if missing and str(model) == path.name and not path.suffix:
        if path.name and path.with_suffix(".toml").is_file():
            return path.with_suffix(".toml")
        raise InputError(f"no such file, and {unknown(str(model), shipped_names(), 'shipped model')}")
    return path
