"""Keep linear algebra on one thread: the matrices are small, and idle BLAS threads spin."""

from typing import Any

from threadpoolctl import threadpool_limits

# For the environment of a child process.
ONE_BLAS_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "MKL")}


def one_blas_thread() -> Any:
    """Set the limit for the process; used in a `with`, for that block."""
    # Only loaded libraries are limited, and SciPy brings one of its own.
    import scipy.linalg  # noqa: F401

    return threadpool_limits(1)
