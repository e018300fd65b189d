"""waves and branch."""

from typing import TYPE_CHECKING

from astrosym.cli.analysis_text import root_text
from astrosym.cli.options import Force, Json, ModelArgument, Plot, Set, assignments
from astrosym.cli.output import print_json, print_parameters, print_table
from astrosym.model.catalog import DEFAULT
from astrosym.plots.saving import require_picture, save

if TYPE_CHECKING:
    from astrosym.analysis.travelling.report import Waves


def waves(
    model: ModelArgument = DEFAULT, settings: Set = None, plot: Plot = None, force: Force = False, as_json: Json = False
) -> None:
    """Every travelling pulse and front, slowest first, and its stability."""
    from astrosym.analysis.travelling import report

    require_picture(plot, force)
    found = report.waves(model, assignments(settings))
    if plot:
        from astrosym.plots.waves import waves_figure

        save(waves_figure(found), plot, force)
    print_json(found) if as_json else _print_waves(found)


def _print_waves(found: "Waves") -> None:
    print_parameters(found.model, found.parameters)
    several = any(len(wave.active) > 1 for wave in found.waves)
    rows = [
        [
            number,
            wave.kind,
            f"{wave.speed:.9g}",
            "-" if wave.half_width is None else f"{wave.half_width:.9g}",
            *["\n".join(f"{each[0]:.6g} to {each[1]:.6g}" if each else "silent" for each in wave.active)] * several,
            wave.peak,
            "\n".join(map(root_text, list(dict.fromkeys([wave.leading, *wave.eigenvalues]))[:3])),
        ]
        for number, wave in enumerate(found.waves, 1)
    ]
    if rows:
        print_table(["wave", "kind", "speed", "half-width", *["active"] * several, "peak", "leading eigenvalues"], rows)
        print()
    else:
        print(found.note[0].upper() + found.note[1:] + ".")
    for number, wave in enumerate(found.waves, 1):
        print(f"Wave {number} is {wave.verdict}: {wave.reason}.")
    speeds, widths = (f"{low:.2g} to {high:.3g}" for low, high in found.searched.values())
    print(f"Searched: speeds from {speeds}, and half-widths from {widths}.", *found.caveats, sep="\n")
