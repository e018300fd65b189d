"""Random models from the whole class, as the text of their files."""

RING_KERNELS = ["cos(x)", "J*cos(x) - 0.1", "cos(x) + 0.2*J*cos(2*x) - 0.05", "cos(x) + 0.1*cos(3*x)"]
LINE_KERNELS = [
    "(1 - abs(x))*exp(-abs(x))",
    "2*J*exp(-2*abs(x)) - 0.8*exp(-abs(x))",
    "(1 + 0.2*abs(x) - x^2)*exp(-J*abs(x))",
]
UPTAKES = ["a", "a/(K + a)", "a^2/(K^2 + a^2)", "tanh(a)", "a^n/(K^n + a^n)"]
RECOVERIES = ["(1 - q)", "(1 - q^2)", "(1 - q)*(1 + q/2)", "(1 - q)/(1 + K*q)"]
# Further local fields, each with what it multiplies the efficacy and the release by.
EXTRAS = [
    ({"r": "(1 - r)/tau + phi*H*(1.3 - r)"}, "*r", "*r"),
    ({"c": "phi*H - c/tau"}, "/(1 + c)", ""),
    ({"m": "phi*H*q - m/tau + z/9", "z": "m/tau - z/3"}, "*(1 - z)", ""),
    ({"s": "phi*H - s/tau - s^3"}, "*exp(-s)", ""),
    ({"f": "phi*H*(1 - f) - f*(1 + g)/tau", "g": "(f*f - g)/2"}, "*(1 + f/2)", ""),
]


def random_model(generator):
    on_ring = generator.random() < 0.7
    pool = generator.choice(["conserved", "conserved", "leaky", "none"] if on_ring else ["leaky", "none"])
    fields, efficacy, release = {}, "q", "beta*H*q"
    for rates, gain, factor in generator.sample(EXTRAS, generator.choice([0, 0, 1, 1, 2])):
        if len(fields) + len(rates) <= 3:
            fields, efficacy, release = fields | rates, efficacy + gain, release + factor
    supply = "0.1" if pool == "none" else generator.choice(UPTAKES)
    flux = f"gamma*{supply}*{generator.choice(RECOVERIES)} - {release}"
    weight = generator.choice(["1", "2", "J"])
    if pool != "none" and generator.random() < 0.3:
        efficacy += "*(1 + a)"
    typical = {"beta": 0.05, "gamma": 1.5, "D": 0.3, "theta": 0.08, "K": 0.3, "J": 1, "tau": 6, "phi": 0.04, "n": 1.5}
    lines = ["[parameters]"]
    lines += [f"{name} = {value * generator.uniform(0.8, 1.25):.3g}" for name, value in typical.items()]
    kernel = generator.choice(RING_KERNELS if on_ring else LINE_KERNELS)
    lines += ["[activity]", f'domain = "{"ring" if on_ring else "line"}"', f'kernel = "{kernel}"']
    lines += [f'efficacy = "{efficacy}"', 'threshold = "theta"', "[fields.q]", f'rate = "{flux}"', "range = [0, 1]"]
    for name, rate in fields.items():
        lines += [f"[fields.{name}]", f'rate = "{rate}"']
    if pool != "none":
        leak = " - (a - 0.15)/tau" if pool == "leaky" else ""
        lines += ["[fields.a]", f'rate = "-({flux})/{weight}{leak}"', 'diffusion = "D"']
    if pool == "conserved":
        lines += ["[conserved]", f'total = "q + {weight}*a"', 'mean = "1.02"']
    return "\n".join(lines) + "\n"
