"""Vector instructions for kernels: numba does not keep a short row in registers by itself.

They are plain LLVM vector operations, so they compile for any processor. Nothing here checks bounds.
"""

import functools
from collections.abc import Callable
from typing import Any

from extval_db.kernels.jit import Deferred

WORDS = 8  # a bit row is one cache line
LANES = 64 * WORDS
CHUNK = 16  # entries that `any_at_most` compares


@functools.cache
def _bits_type() -> Any:
    from llvmlite import ir
    from numba import types
    from numba.extending import models, register_model

    bits = type("Bits", (types.Type,), {})
    register_model(bits)(
        lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(ir.IntType(64), WORDS))
    )
    return bits("Bits")


def _instruction(returns: str) -> Callable[[Callable[..., Any]], Any]:
    """Make `emit(builder, *operands)` callable in kernels. An array arrives as a pointer to its first entry."""

    def build(emit: Callable[..., Any]) -> Any:
        from numba import types
        from numba.extending import intrinsic

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            def operand(kind: Any, value: Any) -> Any:
                if isinstance(kind, types.Array):
                    return context.make_array(kind)(context, builder, value).data
                return context.cast(builder, value, kind, types.int64) if isinstance(kind, types.Integer) else value

            kinds = enumerate(signature.args[0])
            result = emit(builder, *(operand(kind, builder.extract_value(args[0], index)) for index, kind in kinds))
            return context.get_dummy_value() if returns == "none" else result

        def declare(typing_context: Any, *operands: Any) -> Any:
            result = _bits_type() if returns == "bits" else getattr(types, returns)
            return result(types.StarArgTuple.from_types(operands)), generate

        declare.__name__ = emit.__name__
        return intrinsic(declare)

    return lambda emit: Deferred(lambda: build(emit))


def _vector_at(builder: Any, data: Any, index: Any, length: int, entry: Any) -> Any:
    """Point at the `index`-th run of `length` entries."""
    from llvmlite import ir

    vector = ir.VectorType(entry, length)
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [index], source_etype=vector)


def _load(builder: Any, data: Any, index: Any, length: int) -> Any:
    return builder.load(_vector_at(builder, data, index, length, data.type.pointee), align=1)


def _any(builder: Any, flags: Any) -> Any:
    from llvmlite import ir

    mask = ir.IntType(flags.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(flags, mask), mask(0))


@_instruction("bits")
def load(builder: Any, rows: Any, row: Any) -> Any:
    """`rows[row]`, of a uint64 array with `WORDS` columns."""
    return _load(builder, rows, row, WORDS)


@_instruction("none")
def store(builder: Any, rows: Any, row: Any, bits: Any) -> None:
    """`rows[row] = bits`."""
    builder.store(bits, _vector_at(builder, rows, row, WORDS, bits.type.element), align=1)


@_instruction("none")
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Start loading an entry, counted through all dimensions, into the cache. Any index is harmless."""
    from llvmlite import ir

    pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
    address = builder.bitcast(builder.gep(array, [index]), pointer)
    read, keep_close, data = flag(0), flag(3), flag(1)
    builder.call(
        builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature), [address, read, keep_close, data]
    )


@_instruction("bits")
def union(builder: Any, first: Any, second: Any) -> Any:
    return builder.or_(first, second)


@_instruction("bits")
def without(builder: Any, first: Any, second: Any) -> Any:
    return builder.and_(first, builder.xor(second, second.type([-1] * WORDS)))


@_instruction("boolean")
def differ(builder: Any, first: Any, second: Any) -> Any:
    return _any(builder, builder.icmp_unsigned("!=", first, second))


@_instruction("bits")
def tally(builder: Any, counters: Any, bits: Any, shift: Any) -> Any:
    """Add bit `shift` of each byte of `bits` to the same byte of `counters`, which overflows after 255 calls."""
    shifts = counters.type(None)
    for word in range(WORDS):
        shifts = builder.insert_element(shifts, shift, shift.type(word))
    return builder.add(counters, builder.and_(builder.lshr(bits, shifts), bits.type([0x0101010101010101] * WORDS)))


@_instruction("boolean")
def any_at_most(builder: Any, values: Any, chunk: Any, limits: Any, limit_chunk: Any) -> Any:
    """Whether an entry in one chunk of `values` is at most its counterpart in one chunk of `limits`."""
    left, right = _load(builder, values, chunk, CHUNK), _load(builder, limits, limit_chunk, CHUNK)
    return _any(builder, builder.icmp_signed("<=", left, right))
