"""What a wave travels through: the model's matrices, rests, rates and lengths at each member's parameters."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Members, stacked
from ..formulas import Formulas, Parameters, parameters_of
from ..linear_algebra import eigenvalues_of, solve_vectors

# Multiples of the longest length, at which a kernel's tail is probed.
_FAR = np.concatenate([np.geomspace(1, 1e3, 40), np.geomspace(2e3, 1e30, 40)])
_NEGLIGIBLE = 1e-13
# The slowest rate that counts, as a share of the fastest.
_SLOWEST = 1e-9
_MOST_RINGING = 16


@dataclass(frozen=True)
class WaveMedium:
    formulas: Formulas
    parameters: Parameters
    # M, B and the rows ℓ.
    linear: Floats
    coupling: Floats
    readouts: Floats
    # -M⁻¹ I, and each U there.
    resting: Floats
    biases: Floats
    lows: Floats
    highs: Floats
    diffusion: Floats
    half_length: Floats
    shortest: Floats
    longest: Floats
    # The distances at which a kernel has a corner or a peak.
    corners: Floats
    # Beyond `reach` each kernel has its value at infinity.
    reach: Floats
    far_kernels: Floats
    # Each ∫ w and ∫ |w|, roughly.
    totals: Floats
    strengths: Floats
    slowest: Floats
    fastest: Floats
    # How many times finer a mesh must be, because a kernel or a wake oscillates.
    ringing: Floats
    # By side and field. With a conserved total, those of a bump that fills half the ring.
    rests: Floats
    # The least speed of any signal. No wave is as fast.
    signal_speed: Floats
    # With delays: the signed distance of each corner, and the delay from there.
    late_corners: Floats

    def __len__(self) -> int:
        return len(self.linear)

    def take(self, members: Members) -> "WaveMedium":
        arrays = {each.name: getattr(self, each.name)[members] for each in fields(self)[2:]}
        return WaveMedium(self.formulas, parameters_of(self.parameters, members), **arrays)

    @property
    def is_ring(self) -> bool:
        return self.formulas.waves.is_ring

    @property
    def is_even(self) -> Mask:
        """Whether nothing varies with x."""
        return np.broadcast_to(np.equal(self.formulas.unevenness(self.parameters), 0), len(self))

    @property
    def settles(self) -> Mask:
        """On the line, the activity must come to rest behind a wave."""
        return np.logical_or(self.is_ring, ~(eigenvalues_of(self.linear).real >= 0).any(axis=1))

    @property
    def has_local_delays(self) -> Mask:
        times = self.formulas.delays.local_delays(self.parameters) if self.formulas.delays else ()
        return np.count_nonzero(stacked(times, (len(self),)), axis=1) > 0

    @property
    def is_usable(self) -> Mask:
        """Whether waves may be sought: all of the above, and all that the solver needs is a number."""
        return (
            self.is_even
            & (self.signal_speed > 0)
            & self.settles
            & np.isfinite(self.fastest + self.biases.sum(axis=1) + self.strengths.sum(axis=1))
        )

    def along(self, axes: int) -> Parameters:
        """The parameters, for arrays with this many axes."""
        return tuple(value.reshape(-1, *[1] * (axes - 1)) if value.ndim else value for value in self.parameters)

    def kernels(self, offsets: Floats) -> Floats:
        """Each w(x - y), along a new last axis, for sources y that lie at these offsets from x."""
        distance = np.abs(offsets)
        if self.is_ring:
            half = self.half_length.reshape(-1, *[1] * (offsets.ndim - 1))
            distance = np.minimum(distance % (2 * half), -distance % (2 * half))
        waves, parameters = self.formulas.waves, self.along(offsets.ndim)
        even = stacked(waves.kernels(parameters, distance), offsets.shape)
        if waves.odd_kernels is None:
            return even
        sides = np.sign(np.sin(np.pi * offsets / half) if self.is_ring else offsets)
        return even - sides[..., None] * stacked(waves.odd_kernels(parameters, distance), offsets.shape)

    def delays_at(self, distances: Floats) -> Floats:
        """Each sum's delay, along a new last axis."""
        assert self.formulas.delays
        return stacked(self.formulas.delays.sum_delays(self.along(distances.ndim), distances), distances.shape)

    def both_sides(self, distances: Floats) -> Floats:
        """The kernels on a new first axis: to the right, and unless they are even also to the left."""
        return np.array(
            [self.kernels(side * distances) for side in (1, -1)[: 1 + bool(self.formulas.waves.odd_kernels)]]
        )

    def tissue(self, values: Floats, firing: Floats) -> Floats:
        """The fields' rates, then the densities. Both arguments have their parts along the last axis."""
        outputs = self.formulas.waves.tissue(self.along(values.ndim - 1), _parts(values), _parts(firing))
        return stacked(outputs, values.shape[:-1])

    def tissue_slopes(self, values: Floats, firing: Floats) -> Floats:
        slopes = self.formulas.waves.tissue_slopes(self.along(values.ndim - 1), _parts(values), _parts(firing))
        count = values.shape[-1]
        return stacked(slopes, values.shape[:-1]).reshape(*values.shape[:-1], count + self.coupling.shape[2], count)

    def sides(self) -> Indices:
        """For each pattern of activity, the index of its rests."""
        patterns = self.formulas.patterns
        return np.array([patterns.index(each & patterns[0]) for each in range(1 << self.formulas.populations)])

    def uniform(self) -> tuple[Floats, Floats]:
        """The rests and each H, by member and pattern."""
        count = self.formulas.populations
        firing = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(float)
        return self.rests[:, self.sides()], np.broadcast_to(firing, (len(self), *firing.shape))

    def gains(self) -> Floats:
        """-ℓ M⁻¹ B."""
        return -self.readouts @ np.linalg.pinv(np.nan_to_num(self.linear)) @ self.coupling

    def rests_at(self, half_widths: Floats) -> Floats:
        """By member, side and field."""
        formulas = self.formulas
        columns = formulas.rests(self.parameters, _parts(half_widths), np.zeros(()))[1 + formulas.populations :]
        rests = stacked(columns, (len(self),)).reshape(len(self), len(formulas.sides), len(formulas.fields))
        return rests[..., : self.lows.shape[1]]


def _parts(array: Floats) -> tuple[Floats, ...]:
    return tuple(array[..., index] for index in range(array.shape[-1]))


def medium_of(formulas: Formulas, parameters: Parameters, size: int) -> WaveMedium:
    waves, shape = formulas.waves, (size,)
    count, sums, populations = len(waves.activity_fields), waves.sums, formulas.populations
    ends = np.cumsum([count * count, count * sums, count, populations * count])
    linear, coupling, inputs, readouts, biases = np.split(stacked(waves.activity(parameters), shape), ends, axis=1)
    linear, readouts = linear.reshape(size, count, count), readouts.reshape(size, populations, count)
    resting = -solve_vectors(linear, inputs)
    extent = stacked(waves.extent(parameters), shape)
    lows, highs = np.split(stacked(waves.ranges(parameters), shape), 2, axis=1)
    unknown = np.full(shape, np.nan)
    draft = WaveMedium(
        formulas, parameters, linear, coupling.reshape(size, count, sums), readouts, resting,
        biases + (readouts @ resting[..., None])[..., 0], lows, highs,
        np.broadcast_to(formulas.diffusion(parameters), shape), extent[:, 0], extent[:, 1], extent[:, 2], extent[:, 3:],
        *(unknown,) * 8, np.full(shape, np.inf), np.zeros((size, 0, 2)),
    )  # fmt: skip
    middling = (draft.half_length / 2 if draft.is_ring else draft.longest)[:, None] * np.ones(populations)
    return _with_signals(_with_rates(_with_kernels(replace(draft, rests=draft.rests_at(middling)))))


def _with_signals(medium: WaveMedium) -> WaveMedium:
    """Their speed is NaN where a delay is negative or local, since no wave can be solved there."""
    if medium.formulas.delays is None:
        return medium
    distances = medium.reach[:, None] * np.linspace(0, 1, 129) ** 2
    slownesses = stacked(medium.formulas.delays.slownesses(medium.along(2), distances), distances.shape)
    speed = 1 / np.fmax.reduce(np.abs(slownesses), axis=(1, 2))
    speed[~(medium.delays_at(distances) >= 0).all(axis=(1, 2)) | medium.has_local_delays] = np.nan
    own = np.column_stack(
        [np.zeros(len(medium)), medium.corners, -medium.corners, *[medium.half_length] * medium.is_ring]
    )
    corners = np.stack(np.broadcast_arrays(own[..., None], medium.delays_at(np.abs(own))), axis=-1).reshape(
        len(own), -1, 2
    )
    return replace(
        medium, signal_speed=speed, late_corners=np.unique(corners[:, corners.any(axis=(0, 2))] + 0.0, axis=1)
    )


def _with_kernels(medium: WaveMedium) -> WaveMedium:
    longest = medium.longest[:, None]
    if medium.is_ring:
        far, reach = np.zeros((len(medium), medium.coupling.shape[2])), medium.half_length
    else:
        far = np.nan_to_num(medium.kernels(1e60 * longest)[:, 0], posinf=0, neginf=0)
        places = (longest + medium.corners.max(axis=1, initial=0, keepdims=True)) * _FAR
        tails = (
            np.nan_to_num(np.abs(medium.both_sides(places) - far[:, None]), posinf=0).max(axis=0) * places[..., None]
        )
        body = np.abs(medium.kernels(longest * np.linspace(0, 1, 9)) - far[:, None]).max(axis=1) * longest
        matters = (tails > _NEGLIGIBLE * np.fmax(body, tails.max(axis=1))[:, None]).any(axis=2)
        last = np.where(matters, np.arange(len(_FAR)), 0).max(axis=1)
        reach = places[np.arange(len(medium)), np.minimum(last + 1, len(_FAR) - 1)]
    shortest = medium.shortest[:, None]
    joints = shortest * np.expm1(np.log1p(reach[:, None] / shortest) * np.linspace(0, 1, 257))
    sides, lengths = medium.both_sides((joints[:, 1:] + joints[:, :-1]) / 2) - far[:, None], np.diff(joints)[..., None]
    sides = np.where(np.isnan(sides) & (joints[:, 1:, None] > 100 * longest[..., None]), 0, sides)
    values = sides.mean(axis=0)
    visible = np.abs(values[:, 1:]) > 1e-6 * np.abs(values).max(axis=1, keepdims=True)
    turns = (visible & (values[:, 1:] * values[:, :-1] < 0)).sum(axis=1).max(axis=1)
    harmonics = medium.formulas.waves.harmonics
    return replace(
        medium,
        reach=reach,
        far_kernels=far,
        totals=2 * (values * lengths).sum(axis=1),
        strengths=2 * (np.abs(sides).mean(axis=0) * lengths).sum(axis=1) + np.abs(far) * longest,
        ringing=np.full(len(medium), max(harmonics) / 2) if harmonics else turns / (2 if medium.is_ring else 6),
    )


def _with_rates(medium: WaveMedium) -> WaveMedium:
    count, rates = medium.lows.shape[1], [eigenvalues_of(medium.linear)]
    if count:
        jacobians = medium.tissue_slopes(*medium.uniform())[..., :count, :]
        local = count - (medium.formulas.pool is not None)
        # The pool's own rate and a conserved total's zero are no rates of the whole.
        blocks = [jacobians[..., :local, :local]] * (local > 0) + [jacobians] * (local < count)
        rates += [eigenvalues_of(block).reshape(len(medium), -1) for block in blocks]
    every = np.concatenate(rates, axis=1)
    fastest = np.abs(every).max(axis=1)
    counts = np.abs(every) > _SLOWEST * fastest[:, None]
    # A wave that no damping ends is judged by its period.
    decays = np.where(counts, np.fmax(np.abs(every.real), np.abs(every) / 100), np.inf)
    ringing = np.fmax(medium.ringing, (np.abs(every.imag) / decays).max(axis=1) / 1.5)
    return replace(medium, slowest=decays.min(axis=1), fastest=fastest, ringing=np.clip(ringing, 1, _MOST_RINGING))
