"""Writing files: atomically, and never over what astrosym did not write."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from astrosym.errors import InputError

# Every output carries this mark, in a comment or in its metadata.
MARK = "Written by astrosym"
_MARK_WINDOW = 1 << 16


def is_ours(path: Path) -> bool:
    """Whether the file carries the mark near its start or, as a PDF does, near its end."""
    with path.open("rb") as stream:
        head = stream.read(_MARK_WINDOW)
        stream.seek(max(0, path.stat().st_size - _MARK_WINDOW))
        tail = stream.read() if head.startswith(b"%PDF") else b""
    return MARK.encode() in head + tail


def require_writable(path: Path, force: bool = False) -> None:
    """Refuse, before any work is done, a path that could not or must not be written."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        if not next(parent for parent in path.absolute().parents if parent.exists()).is_dir():
            raise InputError(f"cannot write {path}: a part of the path is a file, not a folder")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file")
        if not force and os.path.lexists(path) and (path.is_symlink() or not is_ours(path)):
            raise InputError(f"{path} exists and astrosym did not write it; move it, or pass --force")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_files(contents: Mapping[Path, str | bytes], force: bool = False) -> list[Path]:
    """Write all the files or none: each is staged beside its place before any is moved in."""
    for path in contents:
        require_writable(path, force)
    staged = {path: path.with_name(f".astrosym-{uuid.uuid4().hex}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with staged[path].open("xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
        _move_into_place(staged)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
    return list(contents)


def _move_into_place(staged: Mapping[Path, Path]) -> None:
    try:
        for path, temporary in staged.items():
            os.replace(temporary, path)
    except KeyboardInterrupt:
        # Half old and half new would be neither, and what is left takes no time.
        for path, temporary in staged.items():
            if temporary.exists():
                os.replace(temporary, path)
        raise
