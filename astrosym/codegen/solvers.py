"""The routine that a numeric solver calls back, for each kind of implicit step."""

import sympy as sp

from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import Routine
from astrosym.symbolic.steps import Root, Settle, Trajectory, ordered


def solver_routine(step: Root | Settle | Trajectory, naming: Naming) -> tuple[Routine, list[sp.Symbol]]:
    """A routine of the unknowns and then of some fixed arguments, and those arguments."""
    arguments = ordered(step.arguments)
    name = naming.claim(step, f"{step.outputs[0].name}_rate")
    if isinstance(step, Root):
        summary = f"Falls through zero at {step.symbol.name}."
        return Routine(name, summary, (step.symbol, *arguments), step.inner, (step.rate,)), arguments
    if isinstance(step, Settle):
        summary = "The rates, their Jacobian, and a margin that is >= 0 at a stable rest."
        outputs = (*step.rates, *step.jacobian, step.margin)
        return Routine(name, summary, (*step.outputs, *arguments), (), outputs), arguments
    summary = "The layer's rates, their Jacobian, and the integrands."
    outputs = (*step.rates, *step.jacobian, *step.integrands)
    return Routine(name, summary, (*step.variables, *arguments), (), outputs), arguments
