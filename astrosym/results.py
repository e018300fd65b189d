"""What every result can do: plot itself, and show as a table in Jupyter."""

import dataclasses
import html
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from astrosym.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Value = TypeVar("Value")
_MOST_ROWS, _MOST_ITEMS = 200, 6
# Of a result and axes or None. The plots lie above the results, so the package's top module hands this down.
plotters: list[Callable[[Any, "Axes | None"], "Axes"]] = []


class Origin(Generic[Value]):
    """What a result was made from. It may not pickle, so a copy makes it again."""

    def __init__(self, make: Callable[[], Value], made: Value | None = None) -> None:
        self._make, self._made = make, made

    def __reduce__(self) -> tuple[object, ...]:
        return Origin, (self._make,)

    def get(self) -> Value:
        self._made = self._make() if self._made is None else self._made
        return self._made


def _cell(value: object) -> str | None:
    """None for what is too long for a table."""
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, complex):
        return f"{value.real:.5g}" + f" ± {abs(value.imag):.5g}i" * bool(value.imag)
    if value is None or isinstance(value, str | int):
        return "" if value is None else str(value)
    if isinstance(value, Mapping):
        cells = {name: _cell(item) for name, item in value.items()}
        return "; ".join(f"{name}: {cell}" for name, cell in cells.items() if cell)
    if not isinstance(value, list | tuple) or None in (items := [_cell(each) for each in value[:_MOST_ITEMS]]):
        return None
    return ", ".join(map(str, items)) + ", …" * (len(value) > _MOST_ITEMS)


def _row(cells: list[str], tag: str = "td") -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(each)}</{tag}>' for each in cells) + "</tr>"


def _table(title: str, items: list[Any]) -> str:
    """One row for each, and a column for each field that has something to show."""
    shown = items[:_MOST_ROWS]
    columns = {each.name: [_cell(getattr(item, each.name)) for item in shown] for each in dataclasses.fields(items[0])}
    kept = {name: cells for name, cells in columns.items() if None not in cells and any(cells)}
    rows = (_row([str(k), *(cells[k] or "" for cells in kept.values())]) for k in range(len(shown)))
    more = f"<p>and {len(items) - len(shown)} more</p>" * (len(items) > len(shown))
    return f"<table>{_row([title, *kept], 'th')}{''.join(rows)}</table>{more}"


class Result:
    """A frozen dataclass. Its origin is no field, so it stays out of JSON, `vars` and comparisons."""

    __slots__ = ("_origin",)
    _origin: Origin[Any]

    def made_from(self, origin: Origin[Any]) -> Self:
        object.__setattr__(self, "_origin", origin)
        return self

    def _source(self) -> Any:
        if not hasattr(self, "_origin"):
            raise InputError(f"this {type(self).__name__} was not returned by astrosym, so it does not know its model")
        return self._origin.get()

    def __setstate__(self, state: Any) -> None:
        for part in state if isinstance(state, tuple) else [state]:
            for name, value in (part or {}).items():
                object.__setattr__(self, name, value)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw it on these axes, or else in a new figure of pyplot's, and return the axes."""
        return plotters[0](self, ax)

    def _repr_html_(self) -> str:
        rows, tables = [], []
        for name, value in ({"passed": getattr(self, "passed", None)} | vars(self)).items():
            if isinstance(value, Result):
                tables.append(f"<p>{name}</p>{value._repr_html_()}")
            elif isinstance(value, list) and value and dataclasses.is_dataclass(value[0]):
                tables.append(_table(name, value))
            elif cell := _cell(value):
                rows.append(_row([name, cell]))
        return f"<b>{type(self).__name__}</b><table>{''.join(rows)}</table>{''.join(tables)}"
