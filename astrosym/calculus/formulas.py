"""`derive`: a model's formulas, with calculus on its widest bump."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError, UnknownName, located, needs_steps
from astrosym.model.catalog import DEFAULT, shipped_names
from astrosym.model.model import AnyModel, Model
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.precision import mp
from astrosym.model.settings import Settings, read_settings, whole_number
from astrosym.model.symbols import POSITION
from astrosym.notation import names
from astrosym.notation.numbers import Exact, complex_number
from astrosym.notation.operations import symbol
from astrosym.notation.setting import latex_symbol
from astrosym.pipeline.stages import AnyDerivation, derivation_at, dispersion_of
from astrosym.presentation.derived import Derived
from astrosym.presentation.flat_sheet import FlatSheet
from astrosym.presentation.layout import Unicode, sheet_text
from astrosym.presentation.lines import Sheet
from astrosym.presentation.sheet import headline_results, printed_quantities
from astrosym.reference.linear_algebra import Number, exact
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from astrosym.calculus.results import Calculus

# Python has no keyword `lambda`.
_KEYWORDS = {"lambda": GROWTH, "lam": GROWTH, "lambda_": GROWTH, "x": POSITION} | {
    sign.name: sign for sign in EDGE_SIGNS.values()
}


def _precise(real: Exact, imaginary: Exact) -> Number:
    return mp.mpc(exact(real), exact(imaginary)) if imaginary else exact(real)


class BumpFormulas(Derived):
    """Each derived quantity by name, and calculus on the widest bump. Every result is checked numerically."""

    def __init__(
        self, model: AnyModel, derivation: AnyDerivation, values: Mapping[str, Exact], chosen: Mapping[str, Exact],
        source: ModelLike | None = None,
    ) -> None:  # fmt: skip
        """A `source` that names a shipped model saves generating its code."""
        super().__init__(model, derivation, values, chosen)
        self._source = source if isinstance(source, str) and source in shipped_names() else model

    def __reduce__(self) -> tuple[object, ...]:
        return BumpFormulas, (self._model, self._derivation, self._values, self._chosen, self._source)

    @cached_property
    def _calculus(self) -> "Calculus":
        from astrosym.analysis.loading import load_step_backend
        from astrosym.calculus.points import widest_bumps
        from astrosym.calculus.results import Calculus
        from astrosym.calculus.translation import Translator
        from astrosym.calculus.workbook import Workbook

        if not isinstance(derivation := self._derivation, Derivation):
            raise needs_steps(self.name, "calculus on the bump")
        bumps = widest_bumps(load_step_backend(self._source, self._chosen), derivation)
        about = cast(Model, self._model), derivation, self._values
        # With several populations nothing is reduced, and the printed forms leave out those with no edges.
        lines = headline_results(*about, at_units=False) if len(derivation.equations.populations) == 1 else []
        shorter = {line.left: line.right for line in lines}
        translator = Translator(self._vocabulary, *printed_quantities(*about))
        return Calculus(Workbook(derivation, shorter), bumps, translator, self._values, self._chosen)

    @property
    def no_diffusion(self) -> "BumpFormulas | None":
        """The model at D = 0, where that is in the class."""
        if (still := super().no_diffusion) is None:
            return None
        zero = {
            name: Fraction(0)
            for name in self._model.diffusion_parameters[:1]
            if isinstance(still._derivation, Derivation)
        }
        return BumpFormulas(
            self._model, still._derivation, {**self._values, **zero}, {**self._chosen, **zero}, self._source
        )

    @cached_property
    def _flat_sheet(self) -> Sheet | None:
        relation = dispersion_of(self._model, self._values)
        return FlatSheet(self._model, relation, self._values).sheet if relation else None

    @property
    def flat(self) -> dict[str, sp.Eq]:
        """The equations of the flat states, their `dispersion` relation, and its `turing` and `hopf` conditions.

        It is empty if the model varies with x.
        """
        lines = self._flat_sheet.lines if self._flat_sheet else []
        return {line.name: sp.Eq(line.left, line.right, evaluate=False) for line in lines}

    @property
    def symbols(self) -> dict[str, str]:
        """What each printed symbol means."""
        flat, own = self._flat_sheet.symbols if self._flat_sheet else [], super().symbols
        return own | {each.name: each.meaning.replace("$", "") for each in flat if each.name not in own}

    def _flat_name(self, name: object) -> str | None:
        symbols = self._flat_sheet.symbols if self._flat_sheet and isinstance(name, str) else []
        spellings = {each: s.name for s in symbols for each in (s.name, latex_symbol(s.name), Unicode().name(s.name))}
        return spellings.get(names.find(str(name), spellings) or str(name))

    def _of_flat_states(self, name: object) -> sp.Expr | None:
        """A closed form gives its formula, an implicit one its equation, and an unknown stands for itself."""
        found = self._flat_name(name)
        if (equation := self.flat.get(found or str(name))) is None:
            return None if found is None else symbol(found)
        return equation if equation.lhs == 0 else equation.rhs

    def _flat_text(self, in_unicode: bool) -> str:
        return f"\n\n{sheet_text(self._flat_sheet, in_unicode)}" if self._flat_sheet else ""

    def __str__(self) -> str:
        return super().__str__() + self._flat_text(False)

    def __format__(self, style: str) -> str:
        return super().__format__(style) + (self._flat_text(True) if style == "u" else "")

    def _made(self, name: object) -> sp.Symbol | None:
        """One of the names that a result has brought in."""
        return self._calculus.translator.made(name) if "_calculus" in vars(self) and isinstance(name, str) else None

    def __getitem__(self, name: str) -> sp.Expr:
        if (own := self._made(name)) is None:
            try:
                return super().__getitem__(name)
            except UnknownName:
                if (found := self._of_flat_states(name)) is None:
                    raise
                return found
        first = self._calculus.definition(own)[0]
        return first.rhs if first.lhs.is_Symbol else first

    def symbol(self, name: str) -> sp.Symbol:
        """The symbol that the formulas hold for a parameter, a variable or a quantity, named in any spelling."""
        own = self._made(name)
        if own is not None:
            return self._calculus.translator.plain(own, self._calculus.book)
        try:
            return super().symbol(name)
        except UnknownName:
            if (found := self._flat_name(name)) is None:
                raise
            return symbol(found)

    def derivative(self, quantity: str | sp.Expr, variable: str | sp.Symbol) -> sp.Expr:
        """The total derivative, which follows the half-widths, the rests and the pool's level.

        Parameters
        ----------
        quantity : str or SymPy formula
            A name, or a formula in the printed names.
        variable : str or symbol
            A parameter, "lambda" or "x".

        Returns
        -------
        SymPy formula
            In the printed symbols. If it is long, its parts have names, which `where` defines.
        """
        return self._calculus.derivative(quantity, variable)

    def series(self, quantity: str | sp.Expr, variable: str | sp.Symbol, order: int = 2, at: object = 0) -> sp.Expr:
        """The terms below the given order, and the O term, as in SymPy. Powers may be fractions, or negative.

        Parameters
        ----------
        quantity, variable
            As for `derivative`.
        order : int, optional
            The error is O((variable - at)^order), or O(variable^-order) about infinity.
        at : number, "inf" or formula, optional
            A parameter comes from the side on which its value lies, and lambda and x come from above.

        Returns
        -------
        SymPy formula
            What the bump tends to has names of its own, which `where` defines.
        """
        return self._calculus.series(quantity, variable, whole_number(order, "the order", 1, limits.SERIES_ORDER), at)

    def limit(self, quantity: str | sp.Expr, variable: str | sp.Symbol, at: object) -> sp.Expr:
        """The first term of `series`. Raises InputError if there is no finite limit, or none was found."""
        return self._calculus.limit(quantity, variable, at)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the bumps that the formulas are about, and return the axes."""
        from astrosym.analysis.bumps import analyze

        return analyze(self._source, self._chosen).plot(ax)

    def where(self, formula: sp.Expr) -> list[sp.Basic]:
        """The equations for the new names in a result, and the conditions under which it holds."""
        return self._calculus.where(formula)

    def value(self, quantity: str | sp.Expr, /, **values: object) -> float | complex:
        """The value of a name or a formula on the widest bump. Raises NoBump.

        Parameters
        ----------
        quantity : str or SymPy formula
            The O term of a series is left out.
        **values
            Parameters that are to differ from those of `derive`, and `lam` and `x`. The edges move as in a right
            shift, unless `sigma_plus` and `sigma_minus` say otherwise.

        Returns
        -------
        float or complex
            NaN for what this bump lacks, such as the drift index of a pinned one.
        """
        given, settings = dict[sp.Symbol, Callable[[], Number]](), {}
        for typed, value in values.items():
            if (keyword := names.spelled(typed)) in _KEYWORDS and not names.find(typed, self._values):
                with located(typed):
                    given[_KEYWORDS[keyword]] = partial(_precise, *complex_number(value))
            else:
                settings[typed] = value
        calculus, chosen = self._calculus, {**self._chosen, **read_settings(settings, self._values)}
        parameters = self._model.values(chosen) if settings else self._values
        if self._model.equations_at(parameters) != self._derivation.equations:
            if not isinstance(quantity, str):
                raise InputError("zero diffusion is another model, with other formulas. Derive this one for that model")
            return derive(self._model, chosen).value(quantity, **values)
        found = calculus.value(quantity, parameters, given)
        is_real = abs(found.imag) <= 1e-12 * abs(found.real) and not any(
            complex(each()).imag for each in given.values()
        )
        return found.real if is_real or found != found else found


def derive(model: ModelLike = DEFAULT, parameters: Settings | None = None) -> BumpFormulas:
    """Derive the formulas of a model.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Parameters stay symbolic, but a zero diffusion makes another model, and a 1 may shorten the drift index.

    Returns
    -------
    BumpFormulas
        A mapping from each printed name to its formula, with `derivative`, `series`, `limit`, `value` and `symbol`.
        It prints as text, and shows as LaTeX in Jupyter.

    Examples
    --------
    >>> astrosym.derive("amari").kind("mu")
    'closed form'
    >>> d = astrosym.derive("astrocyte")
    >>> round(d.value(d.derivative("D_c", "beta"), beta=0.06), 6)
    3.341597
    """
    values = (loaded := load_model(model)).values(parameters)
    return BumpFormulas(loaded, derivation_at(loaded, values), values, read_settings(parameters or {}, values), model)
