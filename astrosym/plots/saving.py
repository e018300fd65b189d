"""Saving a figure as PNG, PDF or SVG."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from astrosym.errors import InputError
from astrosym.files import MARK, require_writable, write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METADATA: dict[str, dict[str, str | None]] = {
    ".png": {"Software": MARK},
    ".pdf": {"Creator": MARK, "CreationDate": None},
    ".svg": {"Creator": MARK, "Date": None},
}


def require_picture(path: Path | None, force: bool) -> None:
    if path is not None:
        if path.suffix.lower() not in _METADATA:
            raise InputError(f"{path}: a picture is saved as .png, .pdf or .svg")
        require_writable(path, force)


def rendered(figure: "Figure", suffix: str) -> bytes:
    from astrosym.plots.labels import space_ticks

    stream = io.BytesIO()
    for axes in figure.axes:
        space_ticks(axes)
    figure.savefig(stream, format=suffix[1:], dpi=170, metadata=_METADATA[suffix])
    return stream.getvalue()


def save(figure: "Figure", path: Path, force: bool) -> None:
    write_files({path: rendered(figure, path.suffix.lower())}, force)
