"""Finished chunks, kept in OUT.checkpoint/ until the sweep's own file is written."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np

from astrosym.files import MARK, is_ours, write_files
from astrosym.runtime.special import Array

FORMAT = 1


class Checkpoints:
    def __init__(self, out: Path, fingerprint: str) -> None:
        self.folder, self.fingerprint = out.with_name(f"{out.name}.checkpoint"), fingerprint

    def _path(self, start: int) -> Path:
        return self.folder / f"{self.fingerprint[:16]}-{start}.npz"

    def _label(self, start: int) -> bytes:
        return f"{MARK}: checkpoint format {FORMAT}, sweep {self.fingerprint}, from point {start}".encode()

    def load(self, start: int) -> dict[str, Array] | None:
        """None unless the chunk is whole, and belongs to this very sweep."""
        with suppress(Exception), np.load(self._path(start)) as stored:
            results = dict(stored)
            if results.pop("label").tobytes() == self._label(start):
                return results
        return None

    def save(self, start: int, results: dict[str, Array]) -> None:
        stream = io.BytesIO()
        np.savez(stream, label=np.frombuffer(self._label(start), np.uint8), **results)
        # The name holds this sweep's hash, so a damaged file there is one of ours.
        write_files({self._path(start): stream.getvalue()}, force=True)

    def clear(self) -> None:
        """Another sweep's chunks, and anything else in the folder, stay."""
        with suppress(OSError):
            for path in self.folder.glob(f"{self.fingerprint[:16]}-*.npz"):
                if is_ours(path):
                    path.unlink()
            self.folder.rmdir()
