"""The linearisation A about a wave, as the matrix (σ - A)⁻¹.

    λ ψ = c ψ' + M ψ + B w * (ρ_v φ + Σ [ρ]_e η_e δ_e),      λ φ = c φ' + D φ'' + J φ + Σ [F]_e η_e δ_e.

Edge e advances by η_e = ℓ ψ(ξ_e)/|U'(ξ_e)|, and [·]_e is what firing changes there. A conserved total is held fixed.
"""

import numpy as np

from astrosym.analysis.backend import Mode
from astrosym.errors import InputError
from astrosym.runtime.arrays import Complexes, Floats, Mask, Numbers
from astrosym.runtime.linear_algebra import eigenvalues_of, solve_columns
from astrosym.runtime.waves.conditions import TrialWave
from astrosym.runtime.waves.fields import fields_driven, linearised
from astrosym.runtime.waves.synapses import synapses_of


class WaveLinearisation:
    """A state has φ at the nodes, and then ψ. Off a cosine series on the ring, the trial has one member."""

    def __init__(self, trial: TrialWave, is_whole: bool = False) -> None:
        """Unless it `is_whole`, it leaves out the entries of a state that never reach an edge."""
        self.frame, self.count = trial.frame, trial.fields.shape[-1]
        self.synapses, self.slopes = synapses_of(trial.frame), linearised(*trial)[1]
        self.jumps = _jumps(trial)
        self.felt_fields, self.felt_activity = self._felt_fields() | is_whole, self.synapses.felt() | is_whole
        self.felt = np.concatenate([self.felt_fields, self.felt_activity])
        # In a translation each edge advances by its sign, and ℓ ψ there is |U'| times that.
        self.signs = np.array([sign for _, sign in self.frame.shape.edges], float)
        self.is_late = self.frame.medium.formulas.delays is not None
        if self.is_late:
            readings = self.edge_readings(np.zeros(1)).real
        else:
            fields, activity = self._responses(0 * self.frame.speed, np.zeros((len(self.felt_fields), 0)))
            self.translation = (np.concatenate([fields, activity], axis=1) @ self.signs)[:, self.felt]
            readings = self.synapses.at_edges(activity)
        self.steepness = self.signs * (readings @ self.signs)

    def _felt_fields(self) -> Mask:
        """On the line with no pool, φ starts at an edge and moves left, so only some of it ever meets a density."""
        frame, (_, panels, nodes) = self.frame, self.frame.mesh.nodes.shape
        felt = np.ones(panels, bool)
        if not (frame.medium.is_ring or frame.medium.formulas.pool):
            matters = (self.slopes[..., self.count :, :] != 0).any(axis=(0, 2, 3, 4))
            felt = np.logical_or.accumulate(matters) & (np.arange(panels) < frame.beside.max())
        return np.repeat(felt, nodes * self.count)

    def _edge_sources(self) -> Floats:
        """Each [F] δ, in the panel that it enters: on the left for a local field, and on the right for the pool."""
        frame, mesh = self.frame, self.frame.mesh
        sources = np.zeros((*mesh.nodes.shape, self.count, len(frame.shape.edges)))
        members = np.arange(len(frame))
        for edge, field in np.ndindex(len(frame.shape.edges), self.count):
            is_pool = frame.medium.formulas.pool is not None and field == self.count - 1
            panels, end = frame.beside[:, edge] - (not is_pool), mesh.panel.left if is_pool else mesh.panel.right
            sources[members, panels, :, field, edge] = (
                self.jumps[:, edge, field, None] * end / mesh.weights[members, panels]
            )
        return sources

    def _responses(self, growth: Floats, further: Floats) -> tuple[Floats, Floats]:
        """φ and ψ: first where each edge advances by 1, and then for each further source of φ."""
        frame, count, edges = self.frame, self.count, len(self.frame.shape.edges)
        shape = (*frame.mesh.nodes.shape, count, further.shape[1])
        fields = np.concatenate([self._edge_sources(), np.broadcast_to(further.reshape(shape[1:]), shape)], axis=-1)
        if count:
            jacobian = self.slopes[..., :count, :] - growth[:, None, None, None, None] * np.eye(count)
            fields = fields_driven(frame, jacobian, fields, is_perturbation=True)
        columns = fields.shape[-1]
        at_edges = self.jumps[:, :, count:, None] * np.eye(edges, columns)[:, None]
        activity = self.synapses.response(growth, self.slopes[..., count:, :] @ fields, at_edges)
        return fields.reshape(len(frame), -1, columns), activity

    def edge_readings(self, growth: Numbers) -> Numbers:
        """Of the first member at each λ: ℓ ψ at each edge, where each edge in turn advances by 1."""
        count, first = self.count, np.zeros(len(growth), int)
        frame, fields = self.frame.take(first), self._edge_sources()[first]
        if count:
            jacobian = self.slopes[:1, ..., :count, :] - growth[:, None, None, None, None] * np.eye(count)
            fields = fields_driven(frame, jacobian, fields, is_perturbation=True)
        at_edges = self.jumps[first, :, count:, None] * np.eye(len(self.signs))[:, None]
        return synapses_of(frame).readings(growth, self.slopes[:1, ..., count:, :] @ fields, at_edges)

    def has_growing_pool(self) -> bool:
        """Whether a mode of the fields grows with the edges held still. Without a pool, the background shows that."""
        medium, felt = self.frame.medium, self.felt_fields
        if not medium.formulas.pool:
            return False
        shift = 0.7 * np.sqrt(medium.slowest * medium.fastest)
        inverse = self._responses(shift, np.eye(len(felt))[:, felt])[0][0, felt, len(self.signs) :]
        values = shift - 1 / (eigenvalues_of(inverse) + 1e-200)
        return not (values.real[np.abs(values) < 100 * medium.fastest] < 0).all()

    def _resolvent(self) -> tuple[Floats, Floats, Floats]:
        """The shift σ, the matrix (σ - A)⁻¹ on the felt entries, and the edges' advances in each of its columns."""
        medium, edges = self.frame.medium, len(self.signs)
        shift = 0.7 * np.sqrt(medium.slowest * medium.fastest)
        fields, activity = self._responses(shift, np.eye(len(self.felt_fields))[:, self.felt_fields])
        free = self.synapses.resolvent(shift, self.felt_activity)
        activity = np.concatenate([activity, free], axis=2)
        fields = np.concatenate([fields, np.zeros((*fields.shape[:2], free.shape[2]))], axis=2)
        states, readings = np.concatenate([fields, activity], axis=1)[:, self.felt], self.synapses.at_edges(activity)
        advances = solve_columns(
            self.steepness[..., None] * np.eye(edges) - readings[..., :edges], readings[..., edges:]
        )
        self.gain = np.abs(readings[..., :edges] / self.steepness[..., None]).max(axis=(1, 2))
        return shift, states[..., edges:] + states[..., :edges] @ advances, advances

    def eigenvalues(self) -> Complexes:
        """By member, without translation's. Those too large to be true are -inf, and a failure gives NaN."""
        medium, (shift, inverse, _), translation = self.frame.medium, self._resolvent(), self.translation
        # Wielandt's deflation moves translation's 1/σ to 0, even where a second eigenvalue is about to meet it.
        dual = translation / (shift * (translation**2).sum(axis=1))[:, None]
        values = shift[:, None] - 1 / (eigenvalues_of(inverse - translation[..., None] * dual[:, None]) + 1e-200)
        bound = 100 * ((1 + self.gain) * (medium.fastest + shift) + self.frame.speed / medium.shortest)
        return np.where(np.abs(values) > bound[:, None], -np.inf, values).astype(complex)

    def eigenfunction(self, eigenvalue: complex) -> Mode:
        """Of the first member, as the wave is shown."""
        matrix = np.diag(self.steepness[0]) - self.edge_readings(np.array([eigenvalue]))[0]
        at_edges = self.steepness[0] * np.linalg.svd(matrix)[2][-1].conj()
        return Mode(self.frame.shape.direction * self.frame.edges[0], at_edges[None] / max(at_edges, key=abs))

    def at_nodes(self, eigenvalue: complex) -> tuple[Complexes, Complexes]:
        """ψ and φ of a whole linearisation, by inverse iteration. Axes: member, panel, node and field."""
        from scipy.linalg import lu_factor, lu_solve

        if self.is_late:
            raise InputError("with delays, a wave's disturbance is known only at its edges")

        shift, inverse, _ = (each[0] for each in self._resolvent())
        factors = lu_factor(inverse - np.eye(len(inverse)) * (1 + 1e-9j) / (shift - eigenvalue))
        state = self.translation[0] + 0j if eigenvalue == 0 else np.random.default_rng(0).random(len(inverse)) + 0j
        for _ in range(3 * (eigenvalue != 0)):
            state = lu_solve(factors, state / np.abs(state).max())
        fields, activity = np.split(state, [len(self.felt_fields)])
        real, imaginary = (
            self.synapses.at_nodes(part[None, :, None])[..., 0] for part in (activity.real, activity.imag)
        )
        return real + 1j * imaginary, fields.reshape(*self.frame.mesh.nodes.shape, self.count)

    def adjoint_null_vector(self) -> Mode:
        """The left null vector l of N(0), over l N'(0) η, where N(λ) η = 0 at the edges and η is the translation."""
        step, direction = 1e-5 * self.frame.medium.slowest, self.frame.shape.direction
        before, after = np.diag(self.steepness[0]) - self.edge_readings(np.append(-step[0], step[0])).real
        null = np.linalg.svd(before + after)[0][:, -1]
        weights = null * 2 * step / (null @ (after - before) @ self.signs)
        return Mode(direction * self.frame.edges[0], direction * weights[None])


def _jumps(trial: TrialWave) -> Floats:
    """By member and edge: the rates and the densities with that edge's population firing, less those without."""
    frame, members = trial.frame, np.arange(len(trial.frame))[:, None]
    values, firing = frame.mesh.panel.left @ trial.fields[members, frame.beside], frame.firing[members, frame.beside]
    values = np.clip(values, frame.medium.lows[:, None], frame.medium.highs[:, None])
    own = np.eye(len(frame.shape.parts), dtype=bool)[[k for k, _ in frame.shape.edges]]
    return frame.medium.tissue(values, np.where(own, 1, firing)) - frame.medium.tissue(values, np.where(own, 0, firing))
