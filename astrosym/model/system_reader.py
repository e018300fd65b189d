"""A typed model's statements as rates, noises, totals, ranges and initial values. Nothing is sorted yet."""

import re
from dataclasses import replace

import sympy as sp

from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.declarations import INFINITY, REFUSED_DERIVATIVES, Declarations
from astrosym.model.delays import at_present, delayed_terms, is_mixed
from astrosym.model.equations import smooth_slope
from astrosym.model.noise import Noise
from astrosym.model.symbols import POSITION
from astrosym.model.term_reader import Delta, Mean, TermReader
from astrosym.model.terms import (
    TIME,
    At,
    Convolution,
    Coupling,
    Past,
    Slope,
    Step,
    at_position,
    delay_of,
    delayed_sum,
    outside,
    term_with,
    with_signs,
)
from astrosym.model.typed_system import CALCULI, TypedSystem
from astrosym.notation import names
from astrosym.notation.differentials import TIME_STEP
from astrosym.notation.system_rows import Row

_DT = sp.Symbol(TIME_STEP, real=True)


class SystemReader:
    def __init__(self, declared: Declarations, calculus: str | None) -> None:
        self.declared, self.terms, self.calculus = declared, TermReader(declared), calculus
        self.noises = {symbol: Noise(symbol, sp.S.Zero, sp.S.Zero) for symbol in declared.noises.values()}

    def system(self) -> TypedSystem:
        declared = self.declared
        slopes, curvatures = (
            {s: d for n, s in declared.fields.items() if (d := declared.derivatives.get(f"{n}_{by}"))}
            for by in ("x", "xx")
        )
        system = TypedSystem(tuple(declared.parameters.values()), declared.domain, slopes=slopes, curvatures=curvatures)
        defined = {definition.row: name for name, definition in declared.definitions.items()}
        for row in declared.rows:
            self.terms.steps = []
            if row in defined:
                self.terms.steps += self.terms.body(defined[row]).steps
            else:
                with declared.at_line(row.line):
                    self._enter(row, system)
            system.steps += [at_present(step.replace(At, lambda own, *_: own)) for step in self.terms.steps]
        for row, name in declared.correlations.items():
            with declared.at_line(row.line):
                self._require_meaning(self.noises[declared.noises[name]], system)
        system.noises, system.calculus = tuple(self.noises.values()), self.calculus or CALCULI[0]
        typed = sorted(sp.Tuple(*system.rates.values()).atoms(Step), key=sp.default_sort_key, reverse=True)
        # A step that is late as a whole has the edges that its argument has now.
        used = {at_present(step): step if is_mixed(step, system.fields) else at_present(step) for step in typed}
        steps = (step for step in (*system.steps, *reversed(used)) if step in used and step.has(*system.fields))
        system.edge_argument = next((used[step].args[0] for step in steps), None)
        return system

    def _enter(self, row: Row, system: TypedSystem) -> None:
        if not self.declared.is_equation(row):
            self._enter_range(row, system)
        elif row in self.declared.correlations:
            self._enter_correlation(row)
        elif row in self.declared.initials:
            self._enter_initial(row, system)
        elif row in self.declared.evolutions:
            self._enter_evolution(row, system)
        else:
            left, right = (at_position(self.terms.read(side, row), POSITION) for side in self.declared.sides(row))
            system.totals.append((*self._total(left - right), row.line))

    def _sides(self, row: Row) -> tuple[sp.Expr, sp.Expr]:
        """Of an evolution. One that is written in differentials is divided by dt."""
        own = {TIME_STEP: _DT} if self.declared.is_differential(row) else {}
        left, right = (at_position(self.terms.read(side, row, own), POSITION) for side in self.declared.sides(row))
        fields = list(self.declared.fields.values())
        # An abbreviation may have carried a delay into a sum.
        left, right = (
            side.replace(Convolution, lambda w, density, delay=sp.S.Zero: delayed_sum(w, density, delay, fields))
            for side in (left, right)
        )
        if own:
            stray = right.xreplace(dict.fromkeys([_DT, *self.noises], sp.S.Zero))
            if stray != 0 or right.diff(_DT).has(_DT, *self.noises):
                raise outside(stray or right, "must be multiplied by one of dt and a noise's dW")
        return left, right.xreplace({_DT: sp.S.One})

    def _enter_evolution(self, row: Row, system: TypedSystem) -> None:
        (left, right), name = self._sides(row), self.declared.evolutions[row]
        field, change, balance = self.declared.fields[name], self.declared.derivatives[f"{name}_t"], left - right
        self._require_plain_delays(balance, system)
        allowed = {change, *system.slopes.values(), *system.curvatures.values()}
        for stray in sorted(balance.free_symbols & set(self.declared.derivatives.values()) - allowed, key=str):
            by = stray.name.rpartition("_")[2]
            raise outside(stray, REFUSED_DERIVATIVES.get(by, "is a second time derivative in one equation"))
        weight = balance.diff(change)
        if weight == 0 or weight.has(change, *self.noises):
            raise outside(term_with(left + right, change), "must be a coefficient times the derivative")
        balance, weight = (-balance, -weight) if weight.could_extract_minus_sign() else (balance, weight)
        balance = self._in_flux_form(balance, field, system).xreplace({change: sp.S.Zero})
        for symbol in (each for each in self.noises if balance.has(each)):
            if (amplitude := -balance.diff(symbol) / weight).has(*self.noises):
                cause = "is not a noise times its amplitude. A noise stands outside all functions, steps and integrals"
                raise outside(term_with(right - left, symbol), cause)
            noise = self.noises[symbol]
            self.noises[symbol] = replace(noise, amplitudes=(*noise.amplitudes, (field, amplitude)))
        system.rates[field] = -balance.xreplace(dict.fromkeys(self.noises, sp.S.Zero)) / weight
        system.lines[field] = row.line

    def _require_plain_delays(self, balance: sp.Expr, system: TypedSystem) -> None:
        declared = self.declared
        for term in delayed_terms(balance):
            delay = delay_of(term)
            if delay.has(TIME):
                raise outside(term, "has a delay that depends on the time, which is not covered")
            if delay.has(Convolution, Coupling) or not delay.free_symbols <= {*system.parameters, POSITION}:
                raise outside(term, "has a delay that depends on a field, which is not covered")
            if isinstance(term, Past) and term.has(*declared.derivatives.values(), *self.noises):
                raise outside(term, "is a delayed derivative or noise. Only fields and sums may be delayed")
        for each in (*self.noises, *system.curvatures.values()) if delayed_terms(balance) else ():
            for term in delayed_terms(balance.diff(each)):
                raise outside(term, f"has a delay, which the coefficient of {each} may not have")

    def _in_flux_form(self, balance: sp.Expr, field: sp.Symbol, system: TypedSystem) -> sp.Expr:
        """From here on D(x) a_xx stands for (D a_x)_x, which is D a_xx + D' a_x, if that is what was typed."""
        slope, bend = (table.get(field, sp.Dummy()) for table in (system.slopes, system.curvatures))
        if not balance.has(bend) or not (coefficient := balance.diff(bend)).has(POSITION):
            return balance
        if coefficient.has(*self.declared.fields.values(), Convolution, Coupling, Slope):
            return balance
        if not shapes.agree(balance.diff(slope), smooth_slope(with_signs(coefficient), POSITION), POSITION):
            return balance
        system.fluxes[field] = -coefficient
        return balance.xreplace({slope: sp.S.Zero})

    def _enter_correlation(self, row: Row) -> None:
        """Papers write C(x - y) for C(x)."""
        source, symbol = sp.Dummy("y", real=True), self.declared.noises[self.declared.correlations[row]]
        formals = {} if names.find("y", self.declared.parameters) else {"y": source}
        typed = with_signs(self.terms.read(self.declared.sides(row)[1], row, formals, ["delta"]))
        whole, spike = typed.xreplace({source: sp.S.Zero}), sp.Dummy()
        # To compare the two, any function will do in place of δ.
        own, shifted = (each.replace(Delta, sp.cos) for each in (typed, whole.xreplace({POSITION: POSITION - source})))
        is_stationary = not typed.has(source) or shapes.agree(own, shifted, POSITION)
        whole = whole.xreplace({Delta(POSITION): spike, Delta(-POSITION): spike})
        correlation, white = whole.xreplace({spike: sp.S.Zero}), whole.diff(spike)
        known = {*self.declared.parameters.values(), POSITION}
        if not is_stationary or whole.has(Delta, Convolution) or not (correlation + white).free_symbols <= known:
            raise InputError("a correlation is a formula in the distance x and the parameters, plus any c*delta(x)")
        if (term := shapes.uneven_term(correlation, POSITION)) is not None:
            raise outside(term, f"is not even in x, so corr({symbol}) is not positive definite")
        self.noises[symbol] = replace(self.noises[symbol], correlation=correlation, white=white.subs(POSITION, 0))

    def _require_meaning(self, noise: Noise, system: TypedSystem) -> None:
        if not noise.amplitudes:
            raise InputError(f"the noise {noise.symbol} enters no equation")
        for amplitude in (g for _, g in noise.amplitudes if g.has(*system.variables)):
            if self.calculus is None:
                cause = 'multiplies a noise by a field. Above the equations, write calculus = "ito" or "stratonovich"'
                raise outside(amplitude * noise.symbol, cause)
            if self.calculus == "stratonovich" and noise.white != 0:
                raise outside(amplitude * noise.symbol, "has no meaning for Stratonovich noise that is white in space")

    def _enter_initial(self, row: Row, system: TypedSystem) -> None:
        if (field := self.declared.field_named(self.declared.initials[row])) in system.initial:
            raise InputError(f"{field} has two initial values")
        system.initial[field] = self.initial_value(self.declared.sides(row)[1], row)

    def initial_value(self, text: str, row: Row) -> sp.Expr:
        """A field in it stands for that field's initial value."""
        typed = self.terms.read(text, row).replace(At, lambda field, x, t: At(field, x, t or TIME))
        value = at_position(typed, POSITION).xreplace({TIME: sp.S.Zero})
        if value.has(*self.noises, *self.declared.derivatives.values(), Mean) or delayed_terms(value):
            raise outside(value, "is no initial value. That is a formula in x, the parameters and other fields")
        return value

    def _total(self, balance: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """From mean(total) = value, or from an integral over the ring."""
        for term in delayed_terms(balance):
            raise outside(term, "has a delay, which a total may not have")
        balance = balance.replace(Convolution, lambda w, total: 2 * self.declared.domain.half_length * w * Mean(total))
        means = list(balance.atoms(Mean))
        weight = balance.xreplace({means[0]: (mean := sp.Dummy())}).diff(mean) if len(means) == 1 else sp.S.Zero
        value = -balance.xreplace(dict.fromkeys(means, sp.S.Zero)) / weight
        if weight == 0 or not (value.free_symbols | weight.free_symbols) <= set(self.declared.parameters.values()):
            raise InputError(
                "this is no field's equation (u_t = ...), no definition (w(x) = ...), and no total (mean(q + a) = R)"
            )
        return means[0].args[0], value

    def _enter_range(self, row: Row, system: TypedSystem) -> None:
        signs, sides = [row.text[slice(*span)] for span in row.relations], self.declared.sides(row)
        if signs == [r"\in"] and (
            ends := re.fullmatch(r"\s*(?:\\left)?[\[(](.*),(.*?)(?:\\right)?[\])]\s*(?:\\relax)?", sides[1])
        ):
            signs, sides = ["<", "<"], [ends[1], sides[0], ends[2]]
        rising = {bool(re.match(r"<|≤|\\l", sign)) for sign in signs}
        texts = (re.sub(r"\\infty|∞|\binf\b", " infinity ", side) for side in sides[:: 1 if True in rising else -1])
        parts = [at_position(self.terms.read(text, row), POSITION).xreplace({INFINITY: sp.oo}) for text in texts]
        places = [index for index, part in enumerate(parts) if part in self.declared.fields.values()]
        if len(rising) > 1 or len(places) != 1 or not all(re.match(r"[<>≤≥]|\\[lg]", sign) for sign in signs):
            raise InputError("a range holds one field between its ends, such as 0 <= q <= 1")
        (index,) = places
        low, high, _ = system.ranges.get(parts[index], (-sp.oo, sp.oo, 0))
        low, high = [low, *parts][index], [*parts, high][index + 1]
        if len(parts) > 2 + (index == 1) or not (low.free_symbols | high.free_symbols) <= set(
            self.declared.parameters.values()
        ):
            raise InputError("a range holds one field between its ends, which may depend only on the parameters")
        if (high - low).is_extended_nonpositive:
            raise InputError("the range is empty: its low end must be below its high end")
        system.ranges[parts[index]] = (low, high, row.line)
