"""Derivations kept on disk, under a key made of the equations and the engine's own source.

The cache is only ever a shortcut: an entry that cannot be read or written is derived again.
"""

import hashlib
import io
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

from astrosym.errors import InputError
from astrosym.files import write_files

Value = TypeVar("Value")
_ENGINE = ("notation", "model", "symbolic", "codegen", "runtime", "pipeline")
_in_memory: dict[str, Any] = {}
_provisional: dict[str, Any] = {}


def cache_folder() -> Path:
    return Path(os.environ.get("ASTROSYM_CACHE") or platformdirs.user_cache_dir("astrosym"))


@cache
def engine_digest(*further: str) -> str:
    """Of the engine's source, and that of any further packages."""
    digest = hashlib.sha256(f"{sys.version_info[:2]} {version('sympy')}".encode())
    root, folders = Path(__file__).parent.parent, (*_ENGINE, *further)
    for path in [root / "version.py", *(p for folder in folders for p in sorted((root / folder).rglob("*.py")))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def cached(
    kind: str, fingerprint: str, compute: Callable[[], Value], is_final: Callable[[Value], bool] = lambda _: True
) -> Value:
    """A value that is not final never reaches the disk, and stays in memory only until `forget_provisional`."""
    key = hashlib.sha256(f"{kind} {fingerprint} {engine_digest()}".encode()).hexdigest()
    if known := _in_memory.get(key) or _provisional.get(key):
        return cast(Value, known)
    path = cache_folder() / f"{key[:40]}.{kind}"
    value: Value = _read(path, key)
    if not value:
        value = compute()
        if not is_final(value):
            _provisional[key] = value
            return value
        _write(path, key, value)
    _in_memory[key] = value
    return value


def forget_provisional() -> None:
    _provisional.clear()


def _seal(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def _read(path: Path, key: str) -> Any:
    with suppress(Exception):
        stored = path.read_bytes()
        if stored[:32] == _seal(key, stored[32:]):
            return pickle.loads(stored[32:])
    return None


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """SymPy would read -(a + b) back as -a - b, and the equations would no longer equal the model's."""
        import sympy as sp

        is_product = isinstance(value, sp.Expr) and value.is_Mul and not value.is_Matrix
        if is_product and len(value.args) == 2 and value.args[0].is_Rational and value.args[1].is_Add:
            return partial(sp.Mul, evaluate=False), value.args
        return NotImplemented


def _write(path: Path, key: str, value: object) -> None:
    _Pickler(stream := io.BytesIO()).dump(value)
    payload = stream.getvalue()
    with suppress(InputError):
        write_files({path: _seal(key, payload) + payload}, force=True)
