"""From the densities to the activity: (λ - M - c ∂) z = B (w * ρ).

A state is z as a vector: its Fourier modes if each kernel is a cosine series, or else its values at the nodes.
Densities have the axes member, panel, node and sum, and may have a last one of columns.
"""

from functools import cached_property

import numpy as np

from ..arrays import Complexes, Floats, Mask, Numbers, Real, stacked
from ..linear_algebra import solve_columns
from .frame import MovingFrame, corners_seen
from .panels import Mesh, graded_joints, grading, panel_of
from .transport import transported


class FourierSynapses:
    """z = Σ Re z_n e^{ikξ}, with z_n = (λ - M - ikc)⁻¹ B J_n ∫ ρ e^{-iky} dy."""

    def __init__(self, frame: MovingFrame) -> None:
        medium, waves = frame.medium, frame.medium.formulas.waves
        self.frame, self.numbers = frame, np.pi / medium.half_length[:, None] * np.array(waves.harmonics)
        weights = stacked(waves.weights(medium.parameters), (len(frame),)).reshape(*self.numbers.shape, 1, -1)
        self.coupling = medium.coupling[:, None] * weights
        self.delays = medium.delays_at(np.zeros((len(frame), 1)))[:, None] if medium.formulas.delays else None
        if self.delays is not None:
            self.coupling = self.coupling * np.exp(
                1j * (self.numbers * frame.speed[:, None])[..., None, None] * self.delays
            )

    def _waves(self, places: Floats) -> Complexes:
        """By member, harmonic and place."""
        return np.exp(1j * self.numbers[..., None] * places.reshape(len(places), 1, -1))

    def _inverse(self, growth: Numbers) -> Complexes:
        linear, identity = self.frame.medium.linear[:, None], np.eye(self.coupling.shape[2])
        shift = growth[:, None] - 1j * self.numbers * self.frame.speed[:, None]
        matrices = shift[..., None, None] * identity - linear
        return solve_columns(matrices, np.broadcast_to(identity, matrices.shape)).astype(complex)

    def response(self, growth: Floats, densities: Floats, at_edges: Floats | None = None) -> Floats:
        """`at_edges` are further densities that are concentrated at the edges."""
        mesh, (members, _, _, sums, columns) = self.frame.mesh, densities.shape
        weights = self._waves(-mesh.nodes) * mesh.weights.reshape(members, 1, -1)
        flat = densities.reshape(members, -1, sums * columns)
        moments = weights.real @ flat + 1j * (weights.imag @ flat)
        if at_edges is not None:
            moments += self._waves(-self.frame.edges) @ at_edges.reshape(members, -1, sums * columns)
        modes = self._inverse(growth) @ self.coupling @ moments.reshape(members, -1, sums, columns)
        return np.concatenate([modes.real, modes.imag], axis=1).reshape(members, -1, columns)

    def resolvent(self, growth: Floats, felt: Mask) -> Floats:
        """Every entry is felt."""
        inverse = self._inverse(growth)
        members, harmonics, count, _ = inverse.shape
        full = np.einsum("bnij,nm->bnimj", inverse, np.eye(harmonics)).reshape(members, harmonics * count, -1)
        return np.block([[full.real, -full.imag], [full.imag, full.real]])

    def _values(self, state: Floats, places: Floats) -> Floats:
        waves = self._waves(places).swapaxes(1, 2)
        basis = np.concatenate([waves.real, -waves.imag], axis=2)
        values = basis @ state.reshape(len(state), basis.shape[2], -1)
        return values.reshape(*places.shape, -1, state.shape[-1])

    def at_edges(self, state: Floats) -> Floats:
        """Each edge's ℓ z."""
        return np.einsum("bei,beic->bec", self.frame.edge_readouts, self._values(state, self.frame.edges))

    def at_nodes(self, state: Floats) -> Floats:
        return self._values(state, self.frame.mesh.nodes)

    def felt(self) -> Mask:
        """The entries of a state that can reach an edge."""
        return np.ones(2 * self.coupling.shape[1] * self.coupling.shape[2], bool)

    def edge_drives(self, densities: Floats) -> Floats:
        """Each edge's ℓ z in the wave itself."""
        return self.at_edges(self.response(0 * self.frame.speed, densities[..., None]))[..., 0]

    def readings(self, growth: Numbers, densities: Numbers, at_edges: Floats) -> Numbers:
        """Each edge's ℓ z, with the factors of the delays. The growth may be complex, so both signs of k count."""
        frame, (members, _, _, sums, columns) = self.frame, densities.shape
        places = np.hstack([frame.mesh.nodes.reshape(members, -1), frame.edges])
        masses = np.hstack(
            [(frame.mesh.weights[..., None, None] * densities).reshape(members, -1, sums, columns), at_edges]
        )
        late = 1 if self.delays is None else np.exp(-growth[:, None, None, None] * self.delays)
        total = np.zeros((*frame.edges.shape, columns), complex)
        for side in (np.asarray, np.conj):
            moments = np.einsum("bhp,bpmc->bhmc", side(self._waves(-places)), masses)
            modes = side(self._inverse(side(growth))) @ (side(self.coupling) * late) @ moments
            total += np.einsum("bei,bhe,bhic->bec", frame.edge_readouts, side(self._waves(frame.edges)), modes) / 2
        return total


class MeshSynapses:
    """Any kernels, on the ring or the line."""

    def __init__(self, frame: MovingFrame) -> None:
        self.frame = frame

    def _carried(self, mesh: Mesh, growth: Numbers, source: Numbers) -> Floats:
        """Far ahead, z has settled to its drive."""
        linear = self.frame.medium.linear - growth[:, None, None] * np.eye(source.shape[3])
        ahead = -solve_columns(linear, np.einsum("p,bpic->bic", mesh.panel.right, source[:, -1]))
        return transported(mesh, self.frame.speed, linear[:, None, None], source, ahead)

    @cached_property
    def _kernels_from_edges(self) -> tuple[Floats, Real]:
        return self.frame.kernels(self.frame.mesh.nodes[..., None] - self.frame.edges[:, None, None])

    @cached_property
    def _kernels_to_nodes(self) -> Floats:
        """With the edges as the sources, and not the targets."""
        frame = self.frame
        if frame.medium.formulas.waves.odd_kernels is None and frame.medium.formulas.delays is None:
            return self._kernels_from_edges[0]
        return frame.kernels(frame.edges[:, None, None] - frame.mesh.nodes[..., None])[0]

    def _spread(self, growth: Numbers, kernels: Numbers) -> Numbers:
        """K, where c K' = (M - λ) K + B w(ξ_edge - y). Axes: member, panel, node, activity, edge, sum."""
        mesh, (members, panels, nodes, edges, sums) = self.frame.mesh, kernels.shape
        source = kernels[:, ::-1, ::-1, None] * self.frame.medium.coupling[:, None, None, :, None]
        mirrored = Mesh(mesh.panel, -mesh.joints[:, ::-1], mesh.is_ring)
        spread = self._carried(mirrored, growth, source.reshape(members, panels, nodes, -1, edges * sums))
        return spread.reshape(source.shape)[:, ::-1, ::-1]

    def edge_drives(self, densities: Floats) -> Floats:
        """∫ ℓ K ρ dy. So no convolution is needed."""
        frame, spread = self.frame, self._spread(0 * self.frame.speed, self._kernels_from_edges[0])
        activity = np.einsum("bkpiem,bkpm->bei", spread, frame.mesh.weights[..., None] * densities)
        return (activity * frame.edge_readouts).sum(axis=2)

    def readings(self, growth: Numbers, densities: Numbers, at_edges: Floats) -> Numbers:
        """The same for a disturbance, with the factors of the delays. All members must be one wave."""
        frame, (kernels, delays) = self.frame, MeshSynapses(self.frame.take(slice(1)))._kernels_from_edges
        late = np.where(kernels == 0, 0, kernels * np.exp(-growth.reshape(-1, 1, 1, 1, 1) * delays))
        spread = np.einsum("bkpiem,ei->bkpem", self._spread(growth, late), frame.edge_readouts[0])
        beside = np.einsum("p,bjpem->bjem", frame.mesh.panel.left, spread[:, frame.beside[0]])
        along = np.einsum("bkpem,bkpmc->bec", spread, frame.mesh.weights[..., None, None] * densities)
        return along + np.einsum("bjem,bjmc->bec", beside, at_edges)

    @cached_property
    def _convolutions(self) -> Floats:
        """By member, sum, and two nodes."""
        return np.stack([_convolution(self.frame.take(slice(i, i + 1))) for i in range(len(self.frame))])

    def response(self, growth: Floats, densities: Floats, at_edges: Floats | None = None) -> Floats:
        members, panels, nodes, sums, columns = densities.shape
        drives = self._convolutions @ densities.reshape(members, -1, sums, columns).swapaxes(1, 2)
        drives = drives.swapaxes(1, 2).reshape(densities.shape)
        if at_edges is not None:
            drives = drives + np.einsum("bkpem,bemc->bkpmc", self._kernels_to_nodes, at_edges, optimize=True)
        source = self.frame.medium.coupling[:, None, None] @ drives
        return self._carried(self.frame.mesh, growth, source).reshape(members, -1, columns)

    def resolvent(self, growth: Floats, felt: Mask) -> Floats:
        """The columns of the felt entries."""
        frame = self.frame
        linear = frame.medium.linear - growth[:, None, None] * np.eye(frame.medium.linear.shape[1])
        shape = (*frame.mesh.nodes.shape, linear.shape[1], felt.sum())
        source = np.broadcast_to(np.eye(len(felt))[:, felt].reshape(shape[1:]), shape)
        return transported(frame.mesh, frame.speed, linear[:, None, None], source).reshape(len(frame), len(felt), -1)

    def at_nodes(self, state: Floats) -> Floats:
        return state.reshape(*self.frame.mesh.nodes.shape, -1, state.shape[-1])

    def at_edges(self, state: Floats) -> Floats:
        frame = self.frame
        beside = self.at_nodes(state)[np.arange(len(frame))[:, None], frame.beside]
        return np.einsum("p,bei,bepic->bec", frame.mesh.panel.left, frame.edge_readouts, beside)

    def felt(self) -> Mask:
        """On the line, what is behind the last edge never comes back."""
        _, panels, nodes = self.frame.mesh.nodes.shape
        first = 0 if self.frame.medium.is_ring else self.frame.beside.min()
        return np.repeat(np.arange(panels) >= first, nodes * self.frame.medium.linear.shape[1])


def _convolution(frame: MovingFrame) -> Floats:
    """For one member. Each node's integral is cut at the joints, and at marks that resolve the kernel around it."""
    medium, mesh = frame.medium, frame.mesh
    reach = medium.half_length[0] if medium.is_ring else max(medium.reach[0], np.ptp(mesh.joints))
    marks = np.unique([0, *np.clip(corners_seen(medium, frame.speed)[0], 0, reach), reach])[None]
    first = np.full((1, marks.shape[1] - 1), medium.shortest[0] / 8 * (1 - frame.speed[0] / medium.signal_speed[0]))
    last = np.append(first[:, 1:], [[reach]], axis=1)
    counts = np.ceil(grading(np.diff(marks), first, last)[0] * medium.ringing[0]).astype(int)
    own, places = graded_joints(marks, first, last, counts)[0], mesh.nodes.reshape(-1, 1)
    joints = mesh.joints - places
    if medium.is_ring:
        joints = joints - 2 * reach * np.round(joints / (2 * reach))
    cuts = np.sort(np.concatenate([joints, np.tile([*-own[1:], *own], (len(places), 1))], axis=1), axis=1)
    pieces = Mesh(panel_of(len(mesh.panel.nodes) + 2), cuts, False)
    weighted = frame.kernels(pieces.nodes[None])[0][0] * pieces.weights[..., None]
    weighted[np.isnan(weighted) & (np.abs(pieces.nodes[..., None]) > 100 * medium.longest[0])] = 0
    panels = mesh.located(0, places + pieces.middles)[0]
    moments = weighted.swapaxes(2, 3) @ mesh.located(0, places[..., None] + pieces.nodes)[1]
    result = np.zeros((len(places), mesh.halves.shape[1], *moments.shape[2:]))
    np.add.at(result, (np.arange(len(places))[:, None], panels), moments)
    return result.transpose(2, 0, 1, 3).reshape(-1, len(places), len(places))


Synapses = FourierSynapses | MeshSynapses


def synapses_of(frame: MovingFrame) -> Synapses:
    return FourierSynapses(frame) if frame.medium.formulas.waves.harmonics else MeshSynapses(frame)
