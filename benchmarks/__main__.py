"""python -m benchmarks [GROUP...] prints a Markdown table. It stops if two routes disagree."""

import sys
from collections.abc import Callable, Iterable

from benchmarks import (
    against_simulation,
    calculus,
    commands,
    delayed_verdicts,
    delays,
    edge_margin,
    eigensolvers,
    evaluators,
    manuscripts,
    planted_slips,
    settled_states,
    simulations,
    smooth,
    states,
    trials,
    verdicts,
    waves,
)
from benchmarks.measuring import Row

GROUPS: dict[str, Callable[[], Iterable[Row]]] = {
    "evans": evaluators.values_of_evans,
    "c": evaluators.single_calls,
    "maps": evaluators.maps,
    "schemes": simulations.schemes,
    "diagrams": simulations.diagrams,
    "trials": trials.trials,
    "commands": commands.commands,
    "core": commands.core,
    "eigensolvers": eigensolvers.eigensolvers,
    "manuscripts": manuscripts.manuscripts,
    "slips": planted_slips.slips,
    "calculus": calculus.speeds,
    "formulas": calculus.agreement,
    "waves": waves.speeds,
    "smooth": smooth.smooth,
    "states": states.speeds,
    "settled": settled_states.settled,
    "delays": delays.speeds,
    "delayed": delayed_verdicts.verdicts,
    "simulation": against_simulation.against_simulation,
    "solves": edge_margin.solves,
    "margin": edge_margin.margin,
    "verdicts": verdicts.verdicts,
    "class": verdicts.whole_class,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(GROUPS):
        sys.exit(f"the groups are {', '.join(GROUPS)}")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        for row in GROUPS[name]():
            print(f"| {row.work} | {row.measured} | {row.target} | {'yes' if row.met else 'no'} |", flush=True)
