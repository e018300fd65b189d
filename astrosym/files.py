"""Writing files: atomically, and never over an input, over what astrosym did not write, or over an edit."""

import hashlib
import os
import re
import shutil
import stat
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from astrosym.errors import InputError

# Every output carries this mark, in a comment or in its metadata.
MARK = "Written by astrosym"
_MARK_WINDOW = 1 << 16
_SEAL = re.compile(rb"(.*\n)(?:<!--|%) Checksum: (\w+)(?: -->)?\s*", re.DOTALL)
_inputs = ContextVar[set[Path] | None]("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Within it, no file that has been read may be written."""
    token = _inputs.set(set() if _inputs.get() is None else _inputs.get())
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.add(path.absolute())


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]


def sealed(text: str, comment: str = "<!-- {} -->") -> str:
    """A report or a LaTeX file, with a last line by which any edit shows."""
    return text + comment.format(f"Checksum: {_digest(text.encode())}") + "\n"


def _may_be_edited(path: Path) -> bool:
    """Of a file that is ours. A report or a LaTeX file with no checksum may have been, for all that can be told."""
    with path.open("rb") as stream:
        if not (path.suffix.lower() in (".tex", ".md", ".html", ".htm") or f"<!-- {MARK}".encode() in stream.read(200)):
            return False
    seal = _SEAL.fullmatch(path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n"))
    return seal is None or seal[2].decode() != _digest(seal[1])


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
        if path.exists() and any(each.exists() and path.samefile(each) for each in _inputs.get() or ()):
            raise InputError(f"{path} is an input of this command, and is never written over; choose another name")
        if not force and os.path.lexists(path) and (path.is_symlink() or not is_ours(path)):
            raise InputError(f"{path} exists and astrosym did not write it; move it, or pass --force")
        if not force and path.exists() and _may_be_edited(path):
            raise InputError(f"{path} may have been edited since astrosym wrote it; move it, or pass --force")
        # Replacing a file asks only the folder's permission, so the file's own is asked here.
        if not force and path.exists() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
            raise InputError(f"{path} is read-only; move it, or pass --force")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_files(contents: Mapping[Path, str | bytes], force: bool = False, remove: Collection[Path] = ()) -> list[Path]:
    """Write all the files and remove those in `remove`, or else change nothing."""
    places = (*contents, *remove)
    # A single file is replaced in one step. Of several, any may turn out to be locked.
    may_undo = len(places) > 1
    for path in places:
        require_writable(path, force)
    staged, kept = {path: _beside(path) for path in contents}, dict[Path, Path]()
    changed: list[Path] = []
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with staged[path].open("xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
        for path in filter(os.path.lexists, places if may_undo else ()):
            kept[path] = _beside(path)
            _duplicate(path, kept[path])
        for path in places:
            changed.append(path)
            os.replace(staged[path], path) if path in staged else os.unlink(path)
    except BaseException as error:
        # The last change did not happen if its file is still where it was.
        done = [each for each in changed if not os.path.lexists(staged.get(each, each))]
        stranded = _undo(done, kept) if may_undo else ""
        if isinstance(error, OSError):
            raise InputError(f"cannot write {path}: {error.strerror or error}{stranded}") from None
        raise
    finally:
        for temporary in (*staged.values(), *kept.values()):
            with suppress(OSError):
                temporary.unlink()
    return list(contents)


def _beside(path: Path) -> Path:
    return path.with_name(f".astrosym-{uuid.uuid4().hex}.tmp")


def _duplicate(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(path, copy, follow_symlinks=False)


def _undo(changed: list[Path], kept: dict[Path, Path]) -> str:
    """Put back what was there. An earlier file that cannot go back is left where it is kept, and named."""
    stranded = ""
    for path in changed:
        earlier = kept.pop(path, None)
        try:
            os.replace(earlier, path) if earlier else os.unlink(path)
        except OSError:
            stranded += f"; the earlier {path.name} is now {earlier}" if earlier else f"; {path} is new"
    return stranded
