"""The tests mirror the packages. These settings must come before NumPy and SymPy are imported."""

import os

# Each core already has a worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
