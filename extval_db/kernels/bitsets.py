"""Bitsets of a fixed number of 64-bit words, as values in kernels. They support `&`, `|`, `^`, `~`, `==` and `if`.

A loop over a number of words that is only known at run time takes twice as long, and far longer to compile. So the
width is part of the type: it is the length of a tuple, and a kernel is compiled once for each width that it meets.
Nothing here checks bounds. Importing this module imports numba.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_WORD = ir.IntType(64)


class Bitset(types.Type):
    def __init__(self, words: int) -> None:
        self.words = words
        self.machine_type = ir.IntType(64 * words)
        super().__init__(f"Bitset{words}")


register_model(Bitset)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.machine_type))


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any, kind: Bitset) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    word = builder.gep(data, [builder.mul(row, _WORD(kind.words))])
    return builder.bitcast(word, kind.machine_type.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, row: Any, width: Any) -> Any:
    """The `row`-th run of `len(width)` words in a flat uint64 array."""
    kind = Bitset(len(width))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], kind)
        if kind.words == 1:  # the same instruction, but LLVM does not vectorise the short loops around it
            return builder.load_atomic(address, "unordered", align=8)
        return builder.load(address, align=8)

    return kind(array, types.int64, width), generate


@intrinsic
def store(typing_context: Any, array: Any, row: Any, bits: Any) -> Any:
    """Put the set where `load` finds it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], bits), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, bits), generate


def _unary(emit: Callable[[Any, Any], Any], returns: Any = None) -> Any:
    @intrinsic
    def instruction(typing_context: Any, bits: Any) -> Any:
        return (returns or bits)(bits), lambda context, builder, signature, args: emit(builder, args[0])

    return instruction


def _fold(builder: Any, bits: Any) -> Any:
    folded = _WORD(0)
    for shift in range(0, bits.type.width, 64):
        word = builder.trunc(builder.lshr(bits, bits.type(shift)), _WORD)
        folded = builder.xor(folded, word)
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            folded = builder.mul(builder.xor(folded, builder.lshr(folded, _WORD(32))), _WORD(multiplier))
    return builder.xor(folded, builder.lshr(folded, _WORD(32)))


size = _unary(lambda builder, bits: builder.trunc(builder.ctpop(bits), _WORD), types.int64)
lowest = _unary(lambda builder, bits: builder.trunc(builder.cttz(bits, ir.IntType(1)(1)), _WORD), types.int64)
without_lowest = _unary(lambda builder, bits: builder.and_(bits, builder.sub(bits, bits.type(1))))
digest = _unary(_fold, types.int64)


def _define(operation: Any, arity: int, emit: Callable[..., Any], returns: Any = None) -> None:
    """Make a Python operator work on bitsets."""

    def result(*kinds: Any) -> Any:
        return (returns or kinds[0]) if isinstance(kinds[0], Bitset) and len(set(kinds)) == 1 else None

    typer = (lambda bits: result(bits)) if arity == 1 else (lambda left, right: result(left, right))
    type_callable(operation)(lambda context: typer)
    lower_builtin(operation, *[Bitset] * arity)(lambda context, builder, signature, args: emit(builder, *args))


for _operation in (operator.and_, operator.iand):
    _define(_operation, 2, ir.IRBuilder.and_)
for _operation in (operator.or_, operator.ior):
    _define(_operation, 2, ir.IRBuilder.or_)
for _operation in (operator.xor, operator.ixor):
    _define(_operation, 2, ir.IRBuilder.xor)
_define(operator.invert, 1, ir.IRBuilder.not_)
_define(operator.eq, 2, lambda builder, left, right: builder.icmp_unsigned("==", left, right), types.boolean)
_define(bool, 1, lambda builder, bits: builder.icmp_unsigned("!=", bits, bits.type(0)), types.boolean)
cpu_target.target_context.refresh()  # this module may be imported while a kernel is being compiled
