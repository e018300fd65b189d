"""Writing code into a folder that already holds some."""

import errno
import os
import shutil

import pytest

import astrosym
from astrosym import InputError
from astrosym.model.model_file import parse_model
from tests.support import small_model, written

TARGETS = ["numpy", "c", "matlab", "latex"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def changed_model(tmp_path):
    """The paper's model stands in code/, and this is another under its name."""
    astrosym.write_code(out=tmp_path / "code", targets=TARGETS)
    return parse_model('name = "astrocyte"\n' + small_model())


def test_deriving_again_leaves_one_model(tmp_path, changed_model):
    folder = tmp_path / "code" / "astrocyte"
    copies = [
        shutil.copy(folder / a, folder / b) for a, b in (("formulas.py", "old.py"), ("pieces/K.tex", "pieces/mine.tex"))
    ]
    theirs = {
        path.relative_to(folder): path.read_bytes() for path in (*copies, written(folder / "pieces/note.tex", "x"))
    }
    astrosym.write_code(changed_model, out=tmp_path / "code")
    astrosym.write_code(changed_model, out=tmp_path / "fresh", targets=TARGETS)
    assert contents(folder) == contents(tmp_path / "fresh" / "astrocyte") | theirs


@pytest.mark.parametrize("locked", ["astrocyte.c", "formulas_no_diffusion.py", "K.tex"])
def test_a_locked_file_leaves_the_earlier_output_whole(tmp_path, changed_model, monkeypatch, locked):
    def unless_locked(act):
        def guarded(*paths, **options):
            if any(os.path.basename(path) == locked for path in paths):
                raise PermissionError(errno.EACCES, "used by another process")
            return act(*paths, **options)

        return guarded

    before = contents(tmp_path)
    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, unless_locked(getattr(os, name)))
    with pytest.raises(InputError, match=f"{locked}: used by another process"):
        astrosym.write_code(changed_model, out=tmp_path / "code")
    assert contents(tmp_path) == before
