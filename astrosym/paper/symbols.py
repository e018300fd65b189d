"""The paper's symbols."""

import sympy as sp

from astrosym.model.symbols import EDGE_GAIN, HALF_WIDTH, POSITION, RestValue
from astrosym.symbolic.special_functions import GROWTH

beta, gamma, D, theta, R_tot = sp.symbols("beta gamma D theta R_tot", real=True)
c0, A0 = RestValue("q_in", real=True), RestValue("a_in", real=True)
Delta, mu, lam, x = HALF_WIDTH, EDGE_GAIN, GROWTH, POSITION
