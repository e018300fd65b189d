"""Finished chunks, kept in OUT.checkpoint/ until the sweep's or the ensemble's own file is written."""

import io
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astrosym.errors import located
from astrosym.files import MARK, is_ours, write_files
from astrosym.model.toml_file import require_format
from astrosym.pipeline.cache import engine_digest

# Format 2 adds `engine`, which says what computed the verdicts.
FORMAT = 2
_LABEL = re.compile(rf"{MARK}: checkpoint format (\d+), (.*)")


@dataclass(frozen=True)
class Saved:
    results: dict[str, NDArray]
    # Whether today's engine gave its verdicts.
    is_current: bool


def _as_bytes(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode(), np.uint8)


class Checkpoints:
    def __init__(self, out: Path, fingerprint: str) -> None:
        self.folder, self.fingerprint = out.with_name(f"{out.name}.checkpoint"), fingerprint
        self.engine = engine_digest("analysis")

    def _path(self, start: int) -> Path:
        return self.folder / f"{self.fingerprint[:16]}-{start}.npz"

    def _owner(self, start: int) -> str:
        return f"sweep {self.fingerprint}, from point {start}"

    def load(self, start: int) -> Saved | None:
        """None unless the chunk is whole, and belongs to this very sweep."""
        label = None
        with suppress(Exception), np.load(self._path(start)) as stored:
            results = dict(stored)
            label = _LABEL.fullmatch(results.pop("label").tobytes().decode())
        if label is None:
            return None
        with located(str(self._path(start))):
            require_format(label[1], FORMAT)
        is_current = results.pop("engine", _as_bytes("")).tobytes() == self.engine.encode()
        return Saved(results, is_current) if label[2] == self._owner(start) else None

    def save(self, start: int, results: dict[str, NDArray]) -> None:
        stream, label = io.BytesIO(), f"{MARK}: checkpoint format {FORMAT}, {self._owner(start)}"
        arrays: dict[str, Any] = {"label": _as_bytes(label), "engine": _as_bytes(self.engine), **results}
        np.savez(stream, **arrays)
        # The name holds this sweep's hash, so a damaged file there is one of ours.
        write_files({self._path(start): stream.getvalue()}, force=True)

    def clear(self) -> None:
        """Another sweep's chunks, and anything else in the folder, stay."""
        with suppress(OSError):
            for path in self.folder.glob(f"{self.fingerprint[:16]}-*.npz"):
                if is_ours(path):
                    path.unlink()
            self.folder.rmdir()
