"""The symbol that is printed for each of the engine's quantities, and what it means."""

import re
from collections.abc import Mapping

import sympy as sp

from astrosym.model.symbols import OwnSymbol, RestValue, quantity
from astrosym.notation import names
from astrosym.notation.setting import unstyled
from astrosym.presentation.entries import TITLES, display_symbols
from astrosym.presentation.lines import Printed
from astrosym.symbolic.derivation import Derivation

_N, _SIDE, _EDGE, _WAVE = r"((?:_\d+)*)", r"(in\d*|out|mid\d)", "(adv|rec)", "(pulse|front|retreat)"
_WORDS = {
    **{"in": "inside the bump", "out": "outside the bump", "adv": "an advancing edge", "rec": "a receding edge"},
    **{"plus": "right", "minus": "left", "pulse": "the pulse", "front": "the advancing front"},
    **{"retreat": "the retreating front", "cos": "cosine", "sin": "sine", "shift": "a shift to either side"},
    **{"expansion": "an expansion", "contraction": "a contraction"},
}
# The engine's name, the printed one, and the meaning. {0} and so on are the pattern's groups.
_CATALOGUE = [
    (rf"Delta{_N}", "Delta{0}", "the half-width of the bump"),
    (rf"mu{_N}", "mu{0}", "one over the steepness of the profile at its edge"),
    ("lambda", "lambda", "the growth rate of a disturbance"),
    ("x", "x", "the position, from the centre of the bump"),
    ("y", "y", "a position that is integrated over"),
    ("tau", "tau", "the time since the edge passed"),
    ("c", "c", "the speed of the wave"),
    ("centre", "x_c", "the centre of the bump"),
    ("sigma_(plus|minus)", "sigma_{0}", "positive if the {0} edge advances, and negative if it recedes"),
    ("g_(in|out)", "g_{0}", "the synaptic efficacy {0}"),
    (rf"w_even{_N}", "w{0}_plus", "the sum of the kernel's values at the near and the far edge"),
    (rf"w_odd{_N}", "w{0}_minus", "the difference of the kernel's values at the near and the far edge"),
    (rf"pin{_N}", "nu{0}", "the part of the profile's slope at the edge that does not move with the bump"),
    (rf"jump{_N}", "J{0}", "the rise of the synaptic density across the edge"),
    (rf"rho_far{_N}", "rho_far{0}", "the synaptic density far outside"),
    (rf"U{_N}", "U{0}", "the profile of the bump"),
    ("U_first", "U_first", "the profile of the first field"),
    (r"H_(\d)_at_(\d)", "H_{0}{1}", "1 if population {0} is active at the edge of population {1}, and else 0"),
    (r"H_(\d)_(mid\d)", "H_{0}_{1}", "1 if population {0} is active {1}, and else 0"),
    (r"cut_(\d)", "b_{0}", "the half-width that comes in place {0}, in rising order"),
    (
        rf"W_hat{_N}",
        "W_hat{0}",
        "the Laplace transform of the synaptic density behind an advancing edge, less its rest",
    ),
    (rf"(\w+)_hat_{_EDGE}{_N}", "{0}_hat_{1}{2}", "the Laplace transform of ${0}$ behind {1}, less its rest"),
    (rf"S_{_EDGE}{_N}", "S_{0}{1}", "what {0} adds to the pool, over the growth rate"),
    (rf"d(\w+)_{_EDGE}{_N}", "{0}_tilde_{1}{2}", "the distance of ${0}$ from its rest, behind {1}"),
    (rf"K{_N}", "K{0}", "how the synaptic density inside follows the pool"),
    (rf"K_{_SIDE}{_N}", "K_{0}{1}", "how the synaptic density {0} follows the pool"),
    (rf"(\w+)_per_\w+_{_SIDE}", "K_{0}_{1}", "how ${0}$ follows the pool {1}"),
    (rf"rho_{_SIDE}", "rho_{0}", "how the conserved total follows the pool {0}"),
    (rf"kappa_{_SIDE}", "kappa_{0}", "the rate at which the pool decays {0}, with the growth rate added"),
    (rf"s_{_SIDE}", "s_{0}", "the rate at which the pool's response decays in space {0}"),
    (rf"l_{_SIDE}", "ell_{0}", "the length over which the pool responds {0}"),
    ("G_even", "G_even", "the pool's even Green's function at the edge, times the growth rate"),
    ("G_odd", "G_odd", "the pool's odd Green's function at the edge"),
    ("shape_(even|odd)", "phi_{0}", "the shape of the {0} Green's function, which is 1 at the right edge"),
    (r"I_(cos|sin)(\d+)", "I_{0}_{1}", "the overlap of the Green's function's shape with the {0} of order {1}"),
    (rf"I_(even|odd){_N}", "I_{0}{1}", "the overlap of the kernel with the {0} Green's function's shape"),
    (rf"P_(even|odd){_N}", "P_{0}{1}", "the pool's {0} feedback on an edge"),
    ("wronskian_(even|odd)", "V_{0}", "the Wronskian of the pool's {0} solutions"),
    (rf"odd_still{_N}", "N_0{0}", "the odd factor of the Evans function at the growth rate 0"),
    (rf"even_{_EDGE}{_N}", "M_{0}{1}", "the even factor of the Evans function, for {0}"),
    (rf"odd_{_EDGE}{_N}", "N_{0}{1}", "the slope of the odd factor of the Evans function from 0, for {0}"),
    (rf"even{_N}", "M{0}", "the even factor of the Evans function"),
    (rf"odd{_N}", "N{0}", "the slope of the odd factor of the Evans function from 0"),
    ("E", "E_cal", "the Evans function"),
    ("E_(shift|expansion|contraction)", "E_cal_{0}", "the Evans function for {0}"),
    ("E_inf", "E_cal_inf", "the Evans function for a shift, where the diffusion is infinite"),
    (
        "drift_index",
        "Lambda",
        "the drift index: the slope at 0 of a shift's odd factor. The bump drifts if it is negative",
    ),
    ("index_inf", "Lambda_inf", "the drift index where the diffusion is infinite"),
    ("index_pool", "Lambda_pool", "what the pool takes from the drift index, times the diffusion"),
    ("D_critical", "D_c", "the diffusion at which the drift index is 0"),
    (rf"push{_N}", "p{0}", "the weight in the bump's velocity of a push at its right edge"),
    (rf"push_(\w+?){_N}", "p_{0}{1}", "the weight in the bump's velocity of a push on ${0}$ at the right edge"),
    (r"Z_field_(\d+)", "V_edge_{0}", "the value at the edge of a field that multiplies a noise"),
    ("wandering", "wandering", "the rate at which the variance of the bump's position grows under weak noise"),
    ("Q_(plus|minus)", "Q_{0}", "the efficacy of the tissue that the {0} edge moves into"),
    ("W_(plus|minus)", "W_{0}", "the efficacy behind the {0} edge"),
    ("S_(plus|minus)", "S_{0}", "what the {0} edge adds to the pool, over the growth rate"),
    ("g_(plus|minus)", "g_{0}", "the pool's response to the {0} edge"),
    (r"A(\d\d)", "A_{0}", "the direct effect of the edges' motion"),
    (r"B(\d\d)", "B_{0}", "their effect through the pool"),
    (r"C(\d\d)", "C_{0}", "their effect through the tissue that they cross"),
    (rf"k_{_WAVE}_(\d+)", "k_{0}_{1}", "a rate of relaxation in {0}"),
    (rf"(\w+)_d(\d)_{_WAVE}", "{0}_tilde_{2}_{1}", "the distance of ${0}$ from its rest just behind edge {1} of {2}"),
    (
        rf"(\w+)_p(\d)(\d)_{_WAVE}",
        "{0}_hat_{3}_{1}{2}",
        "the change in ${0}$ behind edge {2} of {3}, as edge {1} advances",
    ),
    (rf"slope(\d)_{_WAVE}", "m_{1}_{0}", "the steepness of {1} at its edge {0}"),
    (rf"A(\d)(\d)_{_WAVE}", "A_{2}_{0}{1}", "the change in activity at edge {0} of {2}, as edge {1} advances"),
    (rf"E_{_WAVE}", "E_cal_{0}", "the Evans function of {0}. Its zero at 0 is translation"),
]
_SPECIAL = {"_0": "at the growth rate 0", "_inf": "where the diffusion is infinite"}


def decay_rate(square: sp.Symbol) -> sp.Symbol | None:
    """The s of the engine's z = s²."""
    return quantity(f"s{square.name[1:]}") if re.fullmatch(rf"z_{_SIDE}", square.name) else None


def _in_words(part: str) -> str:
    if re.fullmatch(r"in\d+", part):
        return f"where only population {' and '.join(part[2:])} is active"
    return "between two edges" if part.startswith("mid") else _WORDS.get(part, part)


def _catalogued(name: str) -> Printed | None:
    for suffix, where in (*_SPECIAL.items(), ("", "")):
        stem = name.removesuffix(suffix) if suffix else name
        if suffix and (stem == name or name in ("index_inf", "E_inf")):
            continue
        for pattern, printed, meaning in _CATALOGUE:
            if found := re.fullmatch(pattern, stem):
                # Indices run together, and a wave is known by its initial.
                parts = ["_" + part.replace("_", "") if part[:1] == "_" else part for part in found.groups()]
                short = [part[0] if re.fullmatch(_WAVE, part) and printed[0] != "E" else part for part in parts]
                words = (part if f"${{{k}}}$" in meaning else _in_words(part) for k, part in enumerate(parts))
                text = re.sub(r"^([A-Za-z]+)_(\w+?)_(hat|tilde)_", r"\1_\3_\2_", printed.format(*short))
                return Printed(text + suffix, meaning.format(*words) + f", {where}" * bool(where))
    return None


def _of_a_rest(symbol: RestValue, derivation: Derivation) -> Printed:
    field, _, side = symbol.name.rpartition("_")
    is_the_pool = derivation.equations.pool is not None and field == derivation.equations.pool.name
    return Printed(
        symbol.name,
        f"the level of ${field}$, which is flat" if is_the_pool else f"the rest of ${field}$ {_in_words(side)}",
    )


def alternatives(name: str) -> list[str]:
    head, _, rest = name.partition("_")
    return [
        name,
        *["t"] * (name == "tau"),
        *("_".join(filter(None, [head, mark, rest])) for mark in ("tilde", "bar", "hat")),
        f"{name}_star",
    ]


def printed_symbols(derivation: Derivation, notation: Mapping[str, sp.Expr]) -> dict[sp.Symbol, Printed]:
    """No printed name is the user's, or the older name of another quantity. `notation` has the last word."""
    equations, older = derivation.equations, display_symbols(derivation, notation)
    fields = (*equations.activity.fields, *equations.all_fields, *equations.firings)
    owners: dict[str, sp.Symbol | None] = {names.key(plain.name): own for own, plain in older.items()}
    owners |= {names.key(each.name): None for each in (*equations.parameters, *fields)}
    owners |= {names.key(name): None for name, value in notation.items() if not isinstance(value, OwnSymbol)}
    rates = [rate for own in older if (rate := decay_rate(own))]
    table, count = dict[sp.Symbol, Printed](), 0
    for own in (each for each in (*older, *rates) if derivation.sections.get(each, "stationary") in TITLES):
        found = _of_a_rest(own, derivation) if isinstance(own, RestValue) else _catalogued(own.name)
        if found is None:
            found = Printed(f"Y_{(count := count + 1)}", "an abbreviation")
        free = (n for n in alternatives(found.name) if owners.get(names.key(unstyled(n)), own) == own)
        table[own] = Printed(next(free, older.get(own, own).name), found.meaning)
        owners[names.key(unstyled(table[own].name))] = own
    by_name = {names.key(unstyled(each.name)): own for own, each in table.items()}
    for name, value in reversed(list(notation.items())):
        if isinstance(value, OwnSymbol) and (own := value if value in table else by_name.get(names.key(value.name))):
            table[own] = Printed(name, table[own].meaning)
    return table


def printed_meanings(derivation: Derivation) -> dict[str, sp.Expr]:
    """What each printed name stands for, in the engine's own symbols."""
    squares = {rate: sp.sqrt(own) for own in derivation.sections if (rate := decay_rate(own))}
    return {unstyled(each.name): squares.get(own, own) for own, each in printed_symbols(derivation, {}).items()}
