"""How many threads the libraries of a job may use."""

import os

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_threads_in_use = 1


def thread_variables(threads: int) -> dict[str, str]:
    return dict.fromkeys(_THREAD_VARIABLES, str(threads))


def use_threads(threads: int) -> None:
    """Tell OpenMP and BLAS in this process, whether they are loaded yet or not, and in those that it starts."""
    global _threads_in_use
    if threads != _threads_in_use:
        from threadpoolctl import threadpool_limits

        os.environ.update(thread_variables(threads))
        threadpool_limits(threads)
        _threads_in_use = threads
