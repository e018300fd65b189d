"""A random formula as a tree, its value, and the many ways in which people would type it."""

import math

POINT = {"beta": 0.37, "gamma": 1.9, "Delta": 1.2, "c0": 0.7, "tau_r": 2.3, "D": 0.45}
_NAMES = {
    "beta": (["beta", "β"], [r"\beta ", r"{\beta}", r"\bb ", "β"]),
    "gamma": (["gamma", "γ"], [r"\gamma ", r"\boldsymbol{\gamma}"]),
    "Delta": (["Delta", "Δ"], [r"\Delta ", r"\hw "]),
    "c0": (["c0", "c_0", "c₀"], ["c_0 ", "c_{0}", "c _0 ", r"\mathrm{c}_0 "]),
    "tau_r": (["tau_r", "τ_r"], [r"\tau_r ", r"\tau_{\rm r}", r"\tau_{\mathrm{r}}"]),
    "D": (["D"], ["D ", r"\mathit{D}"]),
}
_MACROS = r"\newcommand{\hw}{\Delta}\def\bb{\beta}\newcommand\ratio[2]{\frac{#1}{#2}} "
_FUNCTIONS = {"sin": math.sin, "cos": math.cos, "tanh": math.tanh, "exp": math.exp, "sqrt": math.sqrt, "abs": abs}
_SPACES = ["", "", "", " ", "  ", r"\,", r"\;", r"\!", "~", r"\ ", " % = 1\n", "\n "]


def random_tree(generator, depth=3):
    if depth == 0 or generator.random() < 0.15:
        return generator.choice([*POINT, *POINT, "2", "3", "12", "0.5"])
    kind = generator.choice(["+", "-", "*", "*", "/", "^", "call"])
    first = random_tree(generator, depth - 1)
    if kind == "call":
        return (generator.choice(list(_FUNCTIONS)), first)
    return (kind, first, generator.choice(["2", "3", "beta"]) if kind == "^" else random_tree(generator, depth - 1))


def value_of(tree):
    if isinstance(tree, str):
        return POINT.get(tree) or float(tree)
    kind, a, b = (tree[0], *map(value_of, tree[1:]), None)[:3]
    if kind in _FUNCTIONS:
        return _FUNCTIONS[kind](a)
    return {
        "+": lambda: a + b,
        "-": lambda: a - b,
        "*": lambda: a * b,
        "/": lambda: a / b,
        "^": lambda: math.pow(a, b),
    }[kind]()


class Typist:
    def __init__(self, generator, latex):
        self.choose, self.latex = generator.choice, latex

    def gap(self):
        return self.choose(_SPACES if self.latex else ["", " ", " ", "  "])

    def bracket(self, tree):
        pairs = ["()", "()", "[]"] + [
            (r"\left(", r"\right)"),
            (r"\bigl[", r"\bigr]"),
            (r"\left\{", r"\right\}"),
        ] * self.latex
        opener, closer = self.choose(pairs)
        return f"{opener}{self.gap()}{self.text(tree)}{self.gap()}{closer}"

    def operand(self, tree, loose):
        return self.bracket(tree) if not isinstance(tree, str) and tree[0] in loose else self.text(tree)

    def text(self, tree):
        if isinstance(tree, str):
            return self.choose(_NAMES[tree][self.latex]) if tree in _NAMES else tree
        return {"+": self.sum, "-": self.sum, "*": self.product, "/": self.quotient, "^": self.power}.get(
            tree[0], self.call
        )(*tree)

    def sum(self, sign, a, b, layout=""):
        mark = self.choose([sign, sign, "−" if sign == "-" else sign, f"{{{sign}}}" if self.latex else sign])
        return f"{self.text(a)}{layout or self.gap()}{mark}{self.gap()}{self.operand(b, ('+', '-'))}"

    def product(self, _, a, b):
        left, right = self.operand(a, ("+", "-", "/")), self.operand(b, ("+", "-", "/"))
        marks = [r"\cdot ", r"\times "] if self.latex else ["*", " * ", "·"]
        return left + self.choose(marks + [" ", " "] * (not right[0].isdigit())) + right

    def quotient(self, _, a, b):
        if self.latex and self.choose([0, 1, 1]):
            form = self.choose([r"\frac{%s}{%s}", r"\dfrac {%s} {%s}", r"{%s \over %s}", r"\ratio{%s}{%s}"])
            return form % (self.text(a), self.text(b))
        return f"{self.operand(a, ('+', '-'))}{self.gap()}/{self.gap()}{self.operand(b, ('+', '-', '*', '/'))}"

    def power(self, _, a, b):
        base = (self.text(a) if isinstance(a, str) else self.bracket(a)).rstrip()
        if a == "c0" and self.latex and self.choose([0, 1]):
            return f"c^{{{self.text(b)}}}_0 "
        if self.latex:
            return base + self.choose([f"^{{{self.text(b)}}}", f"^{self.text(b)} "])
        return base + self.choose([f"^{b}", f"**{b}", f"^({self.text(b)})", {"2": "²", "3": "³"}.get(b, f"^{b}")])

    def call(self, name, a):
        if not self.latex:
            return self.choose([f"{name}({self.text(a)})", f"{name}{self.bracket(a)}"])
        special = {
            "sqrt": [r"\sqrt{%s}", r"\left(%s\right)^{1/2}"],
            "abs": [r"\left|%s\right|", r"\lvert %s\rvert ", r"\operatorname{abs}(%s)"],
            "exp": [r"e^{%s}", r"{\rm e}^{%s}", r"\mathrm{e}^{%s}", r"\exp(%s)"],
        }
        forms = special.get(name, [rf"\{name}(%s)", rf"\{name}{{\left(%s \right)}}", rf"\{name}\!\Big(%s\Big)"])
        return self.choose(forms) % self.text(a)

    def equation(self, left, right):
        """left = right in a random display, which may break the right side across rows."""
        if not self.latex:
            sign, ending = self.choose([" = ", "=", " == "]), self.choose(["", ".", "    (7)", ", (2.1)"])
            return self.text(left) + sign + self.text(right) + ending
        name = self.choose(
            [
                "",
                "equation",
                "equation*",
                "align",
                "align*",
                "aligned",
                "alignat",
                "eqnarray",
                "gather",
                "multline",
                "split",
            ]
        )
        aligns = name.startswith(("align", "split", "eqn"))
        sign = (
            "&=&"
            if name == "eqnarray"
            else self.choose(["&=", "={}&", "&{}={}"])
            if aligns
            else self.choose(["=", "~=~", r"\;=\;"])
        )
        body = self.text(right)
        if name and "equation" not in name and right[0] in "+-" and not isinstance(right, str):
            row = self.choose([r"\\", r"\nonumber\\", r"\\[0.5ex]", "\\\\*\n"]) + (
                self.choose(["&", r"&\quad "]) if aligns else " "
            )
            body = self.sum(*right, layout=row)
        body = f"{self.text(left)} {sign} {body}" + self.choose(
            ["", ",", r"\,.", r"\label{eq:a_b}", r"\tag{3}", r"\qquad (4)"]
        )
        if name:
            return _MACROS + rf"\begin{{{name}}}" + "{2}" * (name == "alignat") + f" {body} " + rf"\end{{{name}}}"
        return _MACROS + self.choose(["%s", "$%s$", "$$ %s $$", r"\[%s\]", r"\(%s\)"]) % body
