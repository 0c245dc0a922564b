"""When a graph is large: its kernels then fetch ahead, and its work is cut into pieces for threads."""

# From here on, an array with a number per vertex no longer fits into the cache of one core.
VERTICES = 1 << 17


def is_large(n: int) -> bool:
    return n > VERTICES


def spans(count: int, size: int | None = None) -> list[slice]:
    """Cut 0..count-1 into pieces, by default of as many vertices as are worth a thread.

    >>> spans(5, 2)
    [slice(0, 2, None), slice(2, 4, None), slice(4, 5, None)]
    """
    size = max(size or VERTICES, 1)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]
