"""`derive --out`: write a model's code in the target languages."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from astrosym.codegen.earlier_output import earlier_output
from astrosym.codegen.routines import ExtrasOf
from astrosym.codegen.targets import require_targets
from astrosym.errors import InputError
from astrosym.files import guarding_inputs, sealed, write_files
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.settings import Settings
from astrosym.pipeline.stages import ENGINES, derivation_at, derivation_of


@guarding_inputs()
def write_targets(
    model: ModelLike,
    parameters: Settings | None,
    out: str | PathLike[str],
    targets: Sequence[str],
    force: bool,
    extras_of: ExtrasOf,
) -> list[Path]:
    """These targets, and those of an earlier run into the same folder."""
    require_targets(targets)
    loaded = load_model(model)
    loaded = replace(loaded, defaults=loaded.values(parameters))
    derivation_at(loaded, loaded.defaults, with_waves=False)
    folder, files = Path(out) / loaded.name, dict[Path, str]()
    try:
        earlier = earlier_output(loaded.name, folder)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
    for target in dict.fromkeys([*targets, *earlier]):
        derivation = derivation_of(loaded, with_waves=target == "latex")
        texts = ENGINES[loaded.kind].target_files(target, loaded, derivation, extras_of)
        files |= {folder / name: sealed(text, "% {}") if target == "latex" else text for name, text in texts.items()}
    # Where letter case does not tell files apart, one that differs only in case is replaced.
    twins = {str(path).lower(): path for path in files if path.exists()}
    stale = [path for paths in earlier.values() for path in paths if path not in files]
    return write_files(
        files, force, [path for path in stale if not (twin := twins.get(str(path).lower())) or not twin.samefile(path)]
    )
