"""`derive --out`: write a model's code in the target languages."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from astrosym.codegen.targets import require_targets, target_files
from astrosym.files import write_files
from astrosym.model.catalog import DEFAULT
from astrosym.model.load import ModelLike, load_model
from astrosym.model.numbers import Settings
from astrosym.paper.extras import paper_extras
from astrosym.pipeline import derivation_at, derivation_of


def write_code(
    model: ModelLike = DEFAULT,
    parameters: Settings | None = None,
    *,
    out: str | PathLike[str],
    targets: Sequence[str] = ("numpy",),
    force: bool = False,
) -> list[Path]:
    """Write to out/<name>/, and return the files. `parameters` become the code's defaults."""
    require_targets(targets)
    loaded = load_model(model)
    loaded = replace(loaded, defaults=loaded.values(parameters))
    derivation_at(loaded, loaded.defaults)
    derivation = derivation_of(loaded)
    files: dict[str, str] = {}
    for target in targets:
        files |= target_files(target, loaded, derivation, paper_extras(derivation))
    return write_files({Path(out) / loaded.name / name: text for name, text in files.items()}, force)
