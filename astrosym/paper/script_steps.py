"""What the scripts in derivations/ share: the engine's results in the paper's notation, and checks on them."""

from collections.abc import Iterable
from functools import cache

import sympy as sp

from astrosym.audit.identities import vanishes
from astrosym.model.catalog import DEFAULT
from astrosym.model.model_file import load_model, with_steps
from astrosym.model.symbols import ACTIVE
from astrosym.notation.printing import as_text
from astrosym.paper.symbols import A0, Delta, R_tot, beta, c0, gamma, mu
from astrosym.pipeline.stages import derivation_of
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.steps import inlined


@cache
def derivation(diffusing: bool = True) -> Derivation:
    whole = derivation_of(with_steps(load_model(DEFAULT), "the paper"))
    return whole if diffusing else whole.variant(whole.equations.without_diffusion())


def result(
    name: str | sp.Symbol, keep: Iterable[str | sp.Symbol] = (c0, A0, mu), case: str = "", diffusing: bool = True
) -> sp.Expr:
    """One of the engine's quantities, written out down to the names to `keep`."""
    source = derivation(diffusing)
    symbol, *kept = (source[each] if isinstance(each, str) else each for each in (name, *keep))
    formula = inlined(source.steps, symbol, [each for each in kept if each != symbol])
    return (
        formula.xreplace(dict(zip(EDGE_SIGNS.values(), map(sp.Integer, CASES[case]), strict=True))) if case else formula
    )


def rate(field: str, active: int, q: sp.Expr, a: sp.Expr = A0) -> sp.Expr:
    """The model file's rate of "q" or of "a", at this state."""
    fields = {each.name: each for each in derivation().equations.fields}
    return fields[field].rate.xreplace({ACTIVE: sp.S(active), fields["q"].symbol: sp.S(q), fields["a"].symbol: a})


def on_bumps(formula: sp.Expr) -> sp.Expr:
    """With R_tot = 1, and with μ, β and A0 eliminated by the conditions that step 1 checks."""
    formula = formula.xreplace({mu: result(mu), R_tot: sp.S.One}).xreplace({beta: gamma * A0 * (1 - c0) / c0})
    return formula.xreplace({A0: Delta / sp.pi * (1 - c0)})


def show(name: str, formula: sp.Expr) -> None:
    print(f"  {name} = {as_text(formula.xreplace({c0: sp.Symbol('c0'), A0: sp.Symbol('A0')}))}")


def confirm(claim: str, *differences: sp.Expr) -> None:
    """Prove that each difference is zero, or stop."""
    if not all(vanishes(sp.sympify(difference)) for difference in differences):
        raise ArithmeticError(f"could not confirm that {claim}")
    print(f"  checked: {claim}")


def confirm_close(claim: str, found: complex, expected: complex, tolerance: float) -> None:
    """The same for numbers, to a relative tolerance."""
    if not abs(found - expected) <= tolerance * abs(expected):
        raise ArithmeticError(f"could not confirm that {claim}: {found} is not {expected}")
    print(f"  checked: {claim}")
