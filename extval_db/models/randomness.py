"""Random numbers that depend on no library's version: SplitMix64, addressed by a key and a counter."""

import hashlib

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel


def derive_key(*parts: object) -> int:
    """Return the key of a stream of its own for these strings and numbers. It leaves room to count on in 64 bits."""
    return int.from_bytes(hashlib.sha256("/".join(map(str, parts)).encode()).digest()[:8], "little") >> 2


@lean_kernel
def uniform(counter: int) -> float:
    """Return the number in (0, 1) at this place of the stream."""
    z = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12))) + 0.5) * 2.0**-52


def uniforms(key: int, count: int) -> Array:
    """Return the first numbers of a stream."""
    values = np.empty(count)
    _fill(key, values)
    return values


@lean_kernel
def _fill(key: int, values: Array) -> None:
    for index in range(len(values)):
        values[index] = uniform(key + index)
