"""What `analyze` prints."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from astrosym.cli.output import print_parameters, print_table, table_text, terminal_width

if TYPE_CHECKING:
    from astrosym.analysis.reports import Analysis, BumpReport

# Of a table in a pipe.
_WIDTH = 80
_OBSERVED = {"grows": "grows", "rests": "comes to rest", "unsettled": "neither grows nor comes to rest in the time"}


def root_text(root: complex) -> str:
    return f"{root.real:.4g} +- {root.imag:.4g}i" if root.imag else f"{root.real:.6g}"


def with_error(value: float, error: float | None, digits: int = 5) -> str:
    return f"{value:.{digits}g}" + (f" +- {error:.1g}" if error else "") if value == value else "-"


def roots_with_errors(roots: Sequence[complex], errors: Sequence[float]) -> str:
    lines = (
        root_text(root) + (f" (error {error:.0e})" if error else " (neutral)")
        for root, error in zip(roots, errors, strict=True)
    )
    return "\n".join(lines) or "-"


def _smooth_column(bump: "BumpReport") -> dict[str, str]:
    numbers = {"half-width": ("half_width", bump.half_width), "centre": ("", bump.centre), "peak": ("peak", bump.peak)}
    for name in bump.inside:
        numbers[f"{name} at the centre"] = f"{name}_in", bump.inside[name]
        numbers[f"{name} far away"] = f"{name}_out", bump.outside[name]
    numbers["drift index"] = "drift_index", bump.drift_index
    numbers["continuous spectrum up to"] = "continuous", bump.continuous or 0.0
    column = {label: with_error(value, (bump.errors or {}).get(key), 9) for label, (key, value) in numbers.items()}
    return column | {"eigenvalues": roots_with_errors(bump.eigenvalues or [], bump.eigenvalue_errors or [])}


def _smooth_rows(bumps: "list[BumpReport]") -> list[list[object]]:
    columns = list(map(_smooth_column, bumps))
    labels = (label for label in columns[0] if any(column[label] not in ("0", "-", "-inf") for column in columns))
    return [[label, *(column[label] for column in columns)] for label in labels]


def _width_text(width: float) -> str:
    return {0.0: "silent", math.inf: "everywhere"}.get(width, f"{width:.6g}")


def _swing_text(bump: "BumpReport") -> str:
    if bump.oscillation is None:
        return "-"
    return f"{with_error(bump.oscillation[0], bump.oscillation_error, 3)}, {bump.oscillation[1]:.4g}"


def _rows(bumps: "list[BumpReport]") -> list[list[object]]:
    several = len(bumps[0].half_widths) > 1
    widths = (", ".join(map(_width_text, bump.half_widths)) for bump in bumps)
    rows: list[list[object]] = [["half-widths" if several else "half-width", *widths]]
    rows += [["centre", *(bump.centre for bump in bumps)]] * any(bump.centre for bump in bumps)
    rows += [["peak", *(bump.peak for bump in bumps)], *[["mu", *(bump.mu for bump in bumps)]] * (not several)]
    rows += [
        [f"{name} inside, outside", *(f"{b.inside[name]:.6g}, {b.outside[name]:.6g}" for b in bumps)]
        for name in bumps[0].inside
    ]
    if any(bump.drift_index == bump.drift_index for bump in bumps):
        rows.append(["drift index", *(bump.drift_index for bump in bumps)])
    for case in dict.fromkeys(case for bump in bumps for case in (*bump.growth_rates, *bump.complex_roots)):
        roots = ([*bump.growth_rates.get(case, ()), *bump.complex_roots.get(case, ())] for bump in bumps)
        rows.append(
            [f"growth, {case.removeprefix('right-')}", *(", ".join(map(root_text, each)) or "-" for each in roots)]
        )
    if any(bump.oscillation for bump in bumps):
        rows.append(["oscillation: rate, frequency", *map(_swing_text, bumps)])
    if any(bump.eigenvalues for bump in bumps):
        rows.append(["eigenvalues", *("\n".join(map(root_text, bump.eigenvalues or ())) or "-" for bump in bumps)])
    return rows


def _print_bumps(bumps: "list[BumpReport]") -> None:
    """As many side by side as fit into the terminal without a broken line."""
    rows = _smooth_rows if any(bump.errors for bump in bumps) else _rows

    def table(first: int, count: int) -> tuple[list[str], list[list[object]]]:
        return ["", *(f"bump {first + k + 1}" for k in range(count))], rows(bumps[first : first + count])

    def fits(first: int, count: int) -> bool:
        lines = table_text(*table(first, count), width=10_000, is_plain=True).splitlines()
        return max(map(len, lines)) <= terminal_width(_WIDTH)

    first = 0
    while first < len(bumps):
        count = 1
        while first + count < len(bumps) and fits(first, count + 1):
            count += 1
        print_table(*table(first, count), _WIDTH)
        print()
        first += count


def print_analysis(analysis: "Analysis", suggest_nudge: bool) -> None:
    print_parameters(analysis.model, analysis.parameters)
    print("; ".join(analysis.sorting), end="\n\n")
    _print_bumps(analysis.bumps)
    if not analysis.bumps:
        print(analysis.note[0].upper() + analysis.note[1:] + ".")
    for number, bump in enumerate(analysis.bumps, 1):
        seen = f" In a simulation, a tiny disturbance {_OBSERVED[bump.observed]}." if bump.observed else ""
        print(f"Bump {number} is {bump.verdict}: {bump.reason}.{seen}")
    if suggest_nudge:
        print("--nudge simulates each undecided bump.")
    if analysis.hint:
        print(analysis.hint)
    for caveat in filter(None, [*analysis.caveats, analysis.others]):
        print(caveat)
