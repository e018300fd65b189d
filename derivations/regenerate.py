"""Rewrite generated/ from the shipped models."""

from pathlib import Path

from astrosym.codegen.header import STAMP
from astrosym.files import is_ours, write_files
from astrosym.model.catalog import shipped_names
from astrosym.model.model_file import load_model
from astrosym.paper.extras import paper_extras
from astrosym.pipeline.stages import ENGINES, derivation_of

FOLDER = Path(__file__).parent.parent / "generated"


def generated_files() -> dict[str, str]:
    files = {"__init__.py": f'"""{STAMP}\n\nOne package for each shipped model: {", ".join(shipped_names())}.\n"""\n'}
    for model in map(load_model, shipped_names()):
        package = ENGINES[model.kind].shipped_files(model, derivation_of(model, True, with_waves=False), paper_extras)
        files |= {f"{model.name}/{name}": source for name, source in package.items()}
    return files


def regenerate(folder: Path = FOLDER) -> list[Path]:
    written = write_files({folder / name: source for name, source in generated_files().items()})
    for stale in set(folder.rglob("*.py")) - set(written):
        if is_ours(stale):
            stale.unlink()
    return written
