"""The printed name and the meaning of each of the engine's quantities."""

import re
from collections.abc import Sequence

from astrosym.model.equations import Equations
from astrosym.presentation.lines import Printed

_N, _SIDE, _EDGE, _WAVE = r"((?:_\d+)*)", r"(in\d*|out|mid\d)", "(adv|rec)", "(pulse|front|retreat)"
_WORDS = {
    **{"in": "inside the bump", "out": "outside the bump", "adv": "an advancing edge", "rec": "a receding edge"},
    **{"plus": "right", "minus": "left", "pulse": "the pulse", "front": "the advancing front"},
    **{"retreat": "the retreating front", "cos": "cosine", "sin": "sine", "shift": "a shift to either side"},
    **{"expansion": "an expansion", "contraction": "a contraction"},
    **{"within": "just inside the edge", "beyond": "just outside the edge"},
    **{"outward": "starts at the centre", "inward": "starts at the far end"},
}
# The engine's name, the printed one, and the meaning. {0} and so on are the pattern's groups.
CATALOGUE = [
    (rf"Delta{_N}", "Delta{0}", "the half-width of the active region"),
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
    (rf"tau_(near|far){_N}", "tau_{0}{1}", "the part of the delay to the {0} edge that grows with the distance"),
    (rf"w_late_even{_N}", "w{0}_late_plus", "the sum of the kernel's delayed values at the near and the far edge"),
    (rf"w_late_odd{_N}", "w{0}_late_minus", "the difference of the kernel's delayed values at the two edges"),
    (rf"S_late_{_EDGE}{_N}", "S_late_{0}{1}", "what {0} adds to the pool with the delays, over the growth rate"),
    (rf"G(\d+)_hat_{_EDGE}{_N}", "G_{0}_hat_{1}{2}", "the Laplace transform of the pool's late terms {0} behind {1}"),
    (rf"pin{_N}", "nu{0}", "the part of the profile's slope at the edge that does not move with the bump"),
    (rf"jump{_N}", "J{0}", "the rise of the synaptic density across the edge"),
    (rf"rho_far{_N}", "rho_far{0}", "the synaptic density far outside"),
    (rf"U{_N}", "U{0}", "the stationary profile of the activity"),
    ("U_first", "U_first", "the profile of the first field"),
    (r"H_(\d)_at_(\d)", "H_{0}{1}", "1 if population {0} is active at the edge of population {1}, and else 0"),
    (r"H_(\d)_(mid\d)", "H_{0}_{1}", "1 if population {0} is active {1}, and else 0"),
    (r"cut_(\d)", "b_{0}", "the half-width that comes in place {0}, in rising order"),
    (
        rf"W_hat{_N}",
        "W_hat{0}",
        "the Laplace transform of the synaptic density behind an advancing edge, less its rest",
    ),
    (
        rf"W_hat_rec{_N}",
        "W_hat_rec{0}",
        "minus the Laplace transform of the synaptic density behind a receding edge, less its rest",
    ),
    (rf"W_{_EDGE}{_N}", "W_{0}{1}", "the synaptic density that {0} adds, for each unit that it moves outwards"),
    (rf"W_edge{_N}", "W_edge{0}", "the synaptic density that an edge adds, for each unit that it moves outwards"),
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
    (rf"k_{_WAVE}_(\d+)", "k_{0}_{1}", "the rate of mode {1} of the relaxation in {0}"),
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
# The same for what only some formulas are made of.
AUXILIARIES = [
    (r"p(_\w+?)?_(\d+)", "chi{0}_{1}", "a coefficient in the response of the activity's linear part to a drive"),
    (rf"(\w+)_(within|beyond){_N}", "{0}_{1}{2}", "the rest of ${0}$ {1}"),
    (r"I_(near|far)", "I_{0}", "the overlap of the kernel with the exponential that decays from the {0} edge"),
    (
        rf"(even|odd)_(outward|inward)_{_SIDE}",
        "F_{0}_{1}_{2}",
        "the value that the pool's {0} solution which {1} has reached, after its way {2}",
    ),
    (
        rf"(even|odd)_(outward|inward)_{_SIDE}_slope",
        "F_{0}_{1}_{2}_slope",
        "the scaled slope that the pool's {0} solution which {1} has reached, after its way {2}",
    ),
    (
        rf"J_(even|odd)_{_SIDE}_(outward|inward){_N}",
        "J_{0}_{1}_{2}{3}",
        "the drive that comes from the tissue {1}, under the pool's {0} solution which {2}",
    ),
]
# The parts of a solved linear system, by the ending of their names.
_PARTS = {
    "p": "a coefficient of the denominator of",
    "c": "a coefficient of the numerator of",
    "det": "the denominator of",
}
_SPECIAL = {
    "_0_unit": "at the growth rate 0 and a diffusion of 1",
    "_0": "at the growth rate 0",
    "_inf": "where the diffusion is infinite",
    "": "",
}
# What the numbers in a name count: m a synaptic sum, k the population that is driven, j the one that moves.
_INDICES = {
    r"w_(even|odd)": "mkj",
    r"jump|W_\w+": "mj",
    r"rho_far|K(_\w+)?": "m",
    r"I_(even|odd)": "mk",
    r"P_\w+|(even|odd)(_[a-z]+)?": "kj",
    r"J_\w+": "k",
    r"Delta|mu|pin|U|push\w*|S_\w+|\w+_(adv|rec|within|beyond)": "p",
}
_ROLES = {
    "m": "in synaptic sum {}",
    "k": "as it acts on population {}",
    "j": "as the edge of population {} moves",
    "p": "for population {}",
}


def side_in_words(part: str) -> str:
    if re.fullmatch(r"in\d+", part):
        return f"where only population {' and '.join(part[2:])} is active"
    return f"in gap {part[3:]} between the edges" if part.startswith("mid") else _WORDS.get(part, part)


def _counted(name: str, equations: Equations) -> list[str]:
    """What each of the numbers at the end of the name says."""
    found = re.fullmatch(r"(\w+?)((?:_\d+)+)", name)
    roles = found and next((each for stem, each in _INDICES.items() if re.fullmatch(stem, found[1])), "")
    if not found or not roles:
        return []
    counts = {"m": len(equations.sums)}
    kept = [role for role in roles if counts.get(role, len(equations.populations)) > 1]
    return [_ROLES[role].format(number) for role, number in zip(kept, found[2].split("_")[1:], strict=False)]


def _with_products(meaning: str, equations: Equations) -> str:
    """The engine calls the product of two fields' distances from rest q_r."""
    fields = {field.name for field in equations.all_fields}
    found = re.search(r"transform of \$(\w+)\$(.*), less its rest", meaning)
    if not found or found[1] in fields or not set(factors := found[1].split("_")) <= fields:
        return meaning
    listed = " and ".join(f"${each}$" for each in factors)
    return meaning.replace(found[0], f"transform of the product of the distances of {listed} from rest{found[2]}")


def catalogued(name: str, equations: Equations, entries: Sequence[tuple[str, str, str]]) -> Printed | None:
    for suffix, where in _SPECIAL.items():
        stem = name.removesuffix(suffix)
        if suffix and (stem == name or name in ("index_inf", "E_inf")):
            continue
        for pattern, printed, meaning in entries:
            if found := re.fullmatch(pattern, stem):
                # Indices run together, and a wave is known by its initial.
                parts = ["_" + part.replace("_", "") if part[:1] == "_" else part for part in found.groups("")]
                short = [part[0] if re.fullmatch(_WAVE, part) and printed[0] != "E" else part for part in parts]
                words = (part if f"${{{k}}}$" in meaning else side_in_words(part) for k, part in enumerate(parts))
                text = re.sub(r"^([A-Za-z]+)_(\w+?)_(hat|tilde)_", r"\1_\3_\2_", printed.format(*short))
                clauses = [_with_products(meaning.format(*words), equations), *_counted(stem, equations), where]
                return Printed(text + suffix, ", ".join(filter(None, clauses)))
    return None


def of_an_auxiliary(name: str, equations: Equations) -> Printed:
    """One that no table lists keeps the engine's name, and has no meaning until it is known what uses it."""
    found = re.fullmatch(r"(\w+)_(p|c|det)(\d*)(_0|_inf)?", name)
    if found and (owner := catalogued(found[1], equations, CATALOGUE)):
        where = _SPECIAL[found[4] or ""]
        meaning = f"{_PARTS[found[2]]} {owner.meaning}" + f", {where}" * bool(where)
        return Printed(owner.name + name[len(found[1]) :], meaning)
    return catalogued(name, equations, AUXILIARIES) or Printed(name.strip("_"), "")


def decay_rate_name(square: str) -> str | None:
    """The s of the engine's z = s²."""
    return f"s{square[1:]}" if re.fullmatch(rf"z_{_SIDE}", square) else None
