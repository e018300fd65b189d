"""JSON, tables and progress bars."""

import dataclasses
import json
import math
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TextIO, cast

from astrosym.errors import printable

_further_entries = ContextVar[Mapping[str, object] | None]("further_entries", default=None)


class Shield:
    """A stream that spells out control characters, whoever prints a user's text to it."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("this stream takes text")
        return self.stream.write(printable(text))

    def flush(self) -> None:
        self.stream.flush()

    def __getattr__(self, name: str) -> Any:
        # Nothing may reach the bytes underneath.
        if name == "buffer":
            raise AttributeError(name)
        return getattr(self.stream, name)


def _unshielded(stream: TextIO) -> TextIO:
    """For our own bold headings and progress bars."""
    return getattr(stream, "stream", stream)


def _plain(value: object) -> object:
    """Strict JSON: NaN is null, an infinity is a string, and a complex number is [real, imaginary]."""
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        # NumPy's numbers, known without the time that importing it takes.
        return _plain(value.tolist())
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return str(value) if isinstance(value, Path) else value


@contextmanager
def adding_to_json(entries: Mapping[str, object]) -> Iterator[None]:
    """Within it, the JSON that a command prints has these entries too."""
    token = _further_entries.set(entries)
    try:
        yield
    finally:
        _further_entries.reset(token)


def print_json(value: object) -> None:
    entries = vars(value) if dataclasses.is_dataclass(value) else cast(Mapping[str, object], value)
    print(json.dumps(_plain({**entries, **(_further_entries.get() or {})}), indent=2, allow_nan=False))


def can_show(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "ascii")
    except (UnicodeEncodeError, LookupError):
        return False
    return True


def terminal_width(otherwise: int) -> int:
    """COLUMNS has the first word. `otherwise` holds in a pipe."""
    return shutil.get_terminal_size((otherwise, 24)).columns


def table_text(headings: Sequence[str], rows: Sequence[Sequence[object]], width: int, is_plain: bool = False) -> str:
    """Cells are plain text: nothing in them is markup, and none is cut short. Long ones are wrapped."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD if can_show("─") else None, show_edge=False, pad_edge=False, header_style="bold")
    for heading in headings:
        table.add_column(Text(printable(heading)), overflow="fold")
    for row in rows:
        cells = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row)
        table.add_row(*(Text("".join(c if c.isprintable() or c == "\n" else " " for c in cell)) for cell in cells))
    console = Console(width=width, force_terminal=False if is_plain else None)
    with console.capture() as captured:
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]], width: int = 160) -> None:
    print(table_text(headings, rows, terminal_width(width)), file=_unshielded(sys.stdout))


def print_parameters(model: str, parameters: Mapping[str, float]) -> None:
    print(f"{model}: {', '.join(f'{name} = {value:g}' for name, value in parameters.items()) or 'no parameters'}\n")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None] | None]:
    """Gives a function of the share that is done. There is a bar only on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=_unshielded(sys.stderr))
    with Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as progress:
        task = progress.add_task(title, total=1.0)
        yield lambda share: progress.update(task, completed=share)
