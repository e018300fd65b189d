"""The one table of the solvers' constants. The C and MATLAB templates get each as @name, in lower case."""

import numpy as np

# The scan for zeros. A doubtful cell is cut into PARTS, up to LEVELS times: by then a dip is as shallow as rounding.
PARTS, LEVELS = 8, 7
# The end of a function's domain is followed further.
BORDER_LEVELS = 10
# From CROWDED_LEVEL on, more than CROWD doubtful cells at once are rounding noise.
CROWD, CROWDED_LEVEL = 64, 2

# The Illinois method, with a bisection at every BISECT_EVERY-th step.
ZERO_ATTEMPTS, BISECT_EVERY = 300, 3
# It ends at a bracket of ZERO_WIDTH |x| + TINY.
ZERO_WIDTH, TINY = 4 * float(np.finfo(float).eps), 1e-300
# There, f must be this share of its size at the start, or else noise. Otherwise its sign changes through a pole.
ZERO_SHARE, ZERO_NOISE = 1e-6, 1e-13

# Where a rate is scanned for its rest, as offsets into the range.
OFFSETS = np.concatenate([[1e-14, 1e-10, 1e-7, 1e-5], np.logspace(-4, 2, 49), [1e3, 1e4, 1e6, 1e9]])

# Coupled rests. The relaxations start at these offsets into the range, for the odd and the even unknowns.
STARTS = np.array([[0.03, 0.03], [0.7, 0.7], [5.0, 0.2], [0.2, 5.0]])
RELAX_ATTEMPTS = 150
# The implicit Euler step, in units of the fastest time: how it grows and shrinks, and where it is Newton's method.
STRIDE_GROWTH, STRIDE_CUT, NEWTON_STRIDE, LONGEST_STRIDE = 3, 8, 1e8, 1e14
# A small field is measured against this share of the largest.
SMALL_SHARE = 1e-3
# A relaxation ends at a step of REST_TOLERANCE × size + REST_FLOOR. Its starts must agree in the same way.
REST_TOLERANCE, REST_FLOOR = 1e-13, 1e-30
AGREEMENT, AGREEMENT_FLOOR = 1e-7, 1e-25

# Edge layers: Radau collocation with STAGES nodes on each panel.
STAGES, TOLERANCE = 12, 1e-11
PANEL_ATTEMPTS, NEWTON_ATTEMPTS, LONGEST_TIME = 600, 10, 1e30
# An error counts beside this share of the terms' size, and never beside less than the floor.
NOISE_SHARE, NOISE_FLOOR = 1e-3, 1e-100
# The first panel is FIRST_PANEL/(|F_y| + SLOWEST_RATE) wide.
FIRST_PANEL, SLOWEST_RATE = 0.5, 1e-12
# The next is SAFETY × error^(-1/STAGES) times the last, within these bounds.
SAFETY, LEAST_GROWTH, MOST_GROWTH = 0.8, 0.2, 3.0
# The decay is exponential if |y'| t > EXPONENTIAL |y|. The linearised tail is then exact to rounding from
# ARRIVED on. An algebraic decay must go further.
EXPONENTIAL, ARRIVED, ARRIVED_SLOWLY = 5, 1e-8, 1e-11
# Below this |λ h| the nodes integrate exp(-λτ) too; above it, integration by parts is stable.
BY_PARTS = 8.0
# exp(-λT) multiplies the rounding error of the layer's end. Past this exponent, the answer is NaN.
LARGEST_EXPONENT = 15.0

# The profile's test: its allowance for rounding, how often it may halve a cell, and how many cells it may try.
ROUNDING, HALVINGS, PROFILE_CELLS = 1e-13, 80, 400_000
# A complex E at a real λ is real if |Im E| <= REAL_SHARE (REAL_FLOOR + |E|).
REAL_SHARE, REAL_FLOOR = 1e-9, 1e-3
# The series of the k-th moment has SERIES_TERMS + k TERMS_PER_ORDER terms.
SERIES_TERMS, TERMS_PER_ORDER = 20, 3

# Quadrature: the tanh-sinh rule has the steps 2^-FIRST_RULE down to 2^-LAST_RULE, out to ±RULE_REACH.
FIRST_RULE, LAST_RULE, RULE_REACH = 3, 10, 3.25
# It ends when halving the step changes a piece by less than RULE_TOLERANCE ∫|f| + RULE_FLOOR. Rounding may also
# move a jump at the end of a piece, by RULE_ROUNDING |y|.
RULE_TOLERANCE, RULE_FLOOR, RULE_ROUNDING = 1e-10, 1e-200, 1e-14

# Several active populations. Newton's method starts in each cell whose corners' range of each gap,
# widened by this share, holds 0.
CELL_MARGIN = 0.25
# Its steps are shares of each half-width: for the slopes, at most, and at the end.
SLOPE_STEP, LONGEST_MOVE, JOINT_TOLERANCE, JOINT_ATTEMPTS = 1e-7, 0.4, 1e-10, 40
SAME_ROOT = 1e-7

# The half-width that stands for a population that is active on the whole line. Results show it as infinite.
WHOLE_LINE = 1e10
# A root is only rounding if the gaps stay within FLAT_GAP of the bump's height while half-widths move by FLAT_MOVE.
FLAT_GAP, FLAT_MOVE = 1e-12, 0.1
