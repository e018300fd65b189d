"""What `analyze` prints."""

from typing import TYPE_CHECKING

from astrosym.cli.output import print_parameters, print_table

if TYPE_CHECKING:
    from astrosym.analysis.bumps import Analysis, BumpReport

_COLUMNS = 4
_OBSERVED = {"grows": "grows", "rests": "comes to rest", "unsettled": "neither grows nor comes to rest in the time"}


def root_text(root: complex) -> str:
    return f"{root.real:.4g} +- {root.imag:.4g}i" if root.imag else f"{root.real:.6g}"


def _rows(bumps: "list[BumpReport]") -> list[list[object]]:
    several = len(bumps[0].half_widths) > 1
    widths = (", ".join(f"{width:.6g}" if width else "silent" for width in bump.half_widths) for bump in bumps)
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
    if any(bump.eigenvalues for bump in bumps):
        rows.append(["eigenvalues", *("\n".join(map(root_text, bump.eigenvalues or ())) or "-" for bump in bumps)])
    return rows


def print_analysis(analysis: "Analysis") -> None:
    print_parameters(analysis.model, analysis.parameters)
    print("; ".join(analysis.sorting), end="\n\n")
    for first in range(0, len(analysis.bumps), _COLUMNS):
        some = analysis.bumps[first : first + _COLUMNS]
        print_table(["", *(f"bump {first + number}" for number in range(1, len(some) + 1))], _rows(some))
        print()
    if not analysis.bumps:
        print(analysis.note[0].upper() + analysis.note[1:] + ".")
    for number, bump in enumerate(analysis.bumps, 1):
        seen = f" In a simulation, a tiny disturbance {_OBSERVED[bump.observed]}." if bump.observed else ""
        print(f"Bump {number} is {bump.verdict}: {bump.reason}.{seen}")
    if any(bump.verdict == "undecided" and not bump.observed for bump in analysis.bumps):
        print("--nudge simulates each undecided bump.")
    if analysis.hint:
        print(analysis.hint)
    for caveat in analysis.caveats:
        print(caveat)
