"""The Evans function for a right shift as the paper computes it: two 6×6 solves and four quadratures."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import quad

from astrosym.runtime.evaluator import Bump


def evans(lam: float, bump: Bump) -> float:
    beta, gamma, diffusion = (float(bump.parameters[name]) for name in ("beta", "gamma", "D"))
    delta, mu, c0, level = map(float, (bump.half_width, bump.mu, bump.inside["q"], bump.inside["a"]))
    inner = lam + gamma * level + beta
    s_out, s_in = math.sqrt(lam / diffusion), math.sqrt(lam * (inner + gamma * (1 - c0)) / (diffusion * inner))
    matrix = np.zeros((6, 6))
    for row, (before, x, after, y) in enumerate(
        [(0, -delta, 1, -delta), (1, delta, 2, delta), (2, math.pi, 0, -math.pi)]
    ):
        for piece, place, sign in ((before, x, -1), (after, y, 1)):
            s = s_in if piece == 1 else s_out
            up, down = sign * math.exp(s * place), sign * math.exp(-s * place)
            matrix[2 * row : 2 * row + 2, 2 * piece : 2 * piece + 2] = [[up, down], [s * up, -s * down]]
    jumps = np.zeros((6, 2))
    jumps[3, 0], jumps[1, 1] = (-lam * mu * beta / (diffusion * rate) for rate in (inner, inner - beta))
    plus, minus = np.linalg.solve(matrix, jumps)[2:4].T

    def overlap(wave: Callable[[float], float], sign: int) -> float:
        up, down = (plus + sign * c0 * minus).tolist()
        return float(quad(lambda y: wave(y) * (up * math.exp(s_in * y) + down * math.exp(-s_in * y)), -delta, delta)[0])

    edge = np.array([math.cos(delta), math.sin(delta)])
    shift = mu * (np.outer(edge, edge) + c0 * np.outer(edge * [1, -1], edge * [1, -1]))
    pool = (
        gamma * (1 - c0) / inner * edge * [[overlap(wave, sign) for sign in (1, -1)] for wave in (math.cos, math.sin)]
    )
    layer = -mu * beta / inner * np.outer(edge, edge)
    return float(np.linalg.det((lam + 1) * np.eye(2) - shift - pool - layer))
