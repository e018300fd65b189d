"""Limits on input, all far above real use. docs/limits.md lists them."""

from astrosym.errors import InputError

FILE_BYTES = 1_000_000
FORMULA_CHARACTERS = 4000
NESTING = 40
MACRO_EXPANSIONS = 2000
MATRIX_SIZE = 6
CLAUSES = 64
POWER = 64
POWER_DECIMALS = 6
DECIMAL_EXPONENT = 300
NAME_CHARACTERS = 40
LOCAL_FIELDS = 4
PARAMETERS = 60
HARMONIC = 16
KERNEL_DEGREE = 8
KERNEL_TERMS = 24
EXPANDED_TERMS = 5000
DIGITS = 200
LAYER_DIGITS = 100
EVANS_POINTS = 10_000
CELLS = 100_000
MODES = 20_000
CELL_MODES = 15_000_000
CELL_STEPS = 20_000_000_000
SWEEP_AXES = 6
SWEEP_POINTS = 5_000_000
BOUNDARY_POINTS = 2000
WORKERS = 1024
CLAIMS = 1000
NESTED_DEFINITIONS = 4
CLAIM_SECONDS = 120.0
SYMBOLIC_SECONDS = 60.0


def at_most(amount: float, limit: float, what: str) -> None:
    if not amount <= limit:
        raise InputError(f"too many {what}: {amount:,.0f}, and the limit is {limit:,.0f}")
