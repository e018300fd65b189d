"""Convolutions, stencils and the transport along a wave, against closed forms."""

import numpy as np
import pytest
from scipy.special import erf

from astrosym.runtime.smooth.convolution import Convolution, layout, transform
from astrosym.runtime.smooth.grid import EVEN, FRONT, ODD, PULSE, RING, Grid
from astrosym.runtime.waves.panels import Mesh, panel_of
from astrosym.runtime.waves.transport import Balance, transported


def convolution(kernel, grid, corners=(), reach=40):
    period, support = layout(grid, reach)
    return Convolution(grid, transform(kernel, np.array(corners), period, grid.spacing, support).real)


@pytest.mark.parametrize(
    ("kernel", "corners", "exact"),
    [
        (lambda x: np.exp(-x), [], lambda k: 2 / (1 + k**2)),
        (lambda x: np.exp(-(x**2)), [], lambda k: np.sqrt(np.pi) * np.exp(-(k**2) / 4)),
        (lambda x: 1.0 * (x < 0.77), [0.77], lambda k: 1.54 * np.sinc(0.77 * k / np.pi)),
        (lambda x: np.maximum(1 - x / 1.23, 0), [1.23], lambda k: 1.23 * np.sinc(1.23 * k / (2 * np.pi)) ** 2),
    ],
)
def test_transforms(kernel, corners, exact):
    found = transform(kernel, np.array(corners), 800, 0.1, 400).real
    np.testing.assert_allclose(found, exact(2 * np.pi * np.arange(401) / 80), atol=1e-13)


@pytest.mark.parametrize(("kind", "wave"), [(EVEN, np.cos), (ODD, np.sin), (RING, lambda z: np.cos(z - 1))])
@pytest.mark.parametrize(
    ("kernel", "weight"), [(lambda x: 1 + np.cos(3 * x), np.pi), (lambda x: np.exp(-x), (1 + np.exp(-np.pi)) / 5)]
)
def test_a_harmonic_on_the_ring_keeps_its_shape(kind, wave, kernel, weight):
    grid = Grid(kind, 128, np.pi / 64, -np.pi) if kind == RING else Grid(kind, 64, np.pi / 64)
    density = wave(3 * grid.positions)
    np.testing.assert_allclose(convolution(kernel, grid)(density), weight * density, atol=1e-13)


@pytest.mark.parametrize(
    ("kind", "shape"), [(PULSE, lambda x, s: np.exp(-((x / s) ** 2)) / s), (FRONT, lambda x, s: erf(-x / s))]
)
def test_gaussians_on_the_line_add_their_variances(kind, shape):
    grid = Grid(kind, 256, 0.1, -12.8)
    summed = convolution(lambda x: np.exp(-(x**2)) / np.sqrt(np.pi), grid, reach=7)(3 + shape(grid.positions, 1))
    np.testing.assert_allclose(summed, 3 + shape(grid.positions, np.sqrt(2)), atol=1e-12)


def test_the_stencils_have_the_order_8_at_least():
    def errors(cells):
        grid = Grid(RING, cells, 2 * np.pi / cells)
        values, x = np.sin(grid.positions), np.linspace(0, 7, 50)
        curvature = grid.stencils.curvature @ values / grid.spacing**2
        gaps = (
            grid.slope_of(values) - np.cos(grid.positions),
            curvature + values,
            grid.interpolated(values, x) - np.sin(x),
        )
        return np.array([np.abs(each).max() for each in gaps])

    assert np.log2(errors(16) / errors(32)) == pytest.approx([10, 8, 10], abs=0.3)


@pytest.mark.parametrize("diffusion", [None, 0.3])
def test_transport_round_a_ring(diffusion):
    """c y' + D y'' + J y + Re f exp(ix) = 0, with D on the last field alone."""
    mesh, speed = Mesh(panel_of(10), 2 * np.pi * np.array([[0, 1e-9, 0.1, 0.3, 0.55, 0.8, 1]]), True), 0.4
    matrix, force = np.array([[-1.0, 0.5], [0.7, -2.0]]), np.array([1, 2j])
    amplitudes = -np.linalg.solve(1j * speed * np.eye(2) - np.diag([0, diffusion or 0]) + matrix, force)
    waves = np.exp(1j * mesh.nodes)[..., None]
    jacobian, source = np.broadcast_to(matrix, (*mesh.nodes.shape, 2, 2)), (force * waves).real[..., None]
    pool = (np.array([diffusion]), Balance(jacobian[..., -1, :], source[..., -1, :])) if diffusion else ()
    found = transported(mesh, np.array([speed]), jacobian, source, None, *pool)
    np.testing.assert_allclose(found[..., 0], (amplitudes * waves).real, atol=1e-9)
