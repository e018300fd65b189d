"""The tests mirror the packages. These settings must come before NumPy is imported and the workers start."""

import os

os.environ.setdefault("PYTHONHASHSEED", "0")
# Each core already has a worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# glibc would give each large array back to the system, and fault its pages in again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(1 << 25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1 << 28))
