"""Unsigned integers of any number of machine words, for kernels.

A sweep's state is one such integer. The sweep is written once with the usual operators, and compiled
for each width that it meets, so that a narrow frontier pays nothing for the wide ones.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from ..jit import inlined, native

Words = tuple[int, ...]  # only its length counts: numba knows that at compile time

_WORD = ir.IntType(64)
_OPERATIONS = {
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.lshift: "shl",
    operator.rshift: "lshr",
}


class _Wide(types.Type):  # type: ignore[misc]
    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(name=f"wide{words}")


class _WideModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, wide: _Wide) -> None:
        super().__init__(manager, wide, ir.IntType(64 * wide.words))


def _define(function: Callable[..., Any], emit: Callable[..., Any], result: Any = None) -> None:
    """Teach numba `wide ∘ wide` and `wide ∘ integer`. The integer must not be negative."""

    def result_type(left: Any, right: Any) -> Any:
        fits = isinstance(left, _Wide) and (right == left or isinstance(right, types.Integer))
        return (result or left) if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, values[0], builder.zext(values[1], values[0].type))

    type_callable(function)(lambda context: result_type)
    lower_builtin(function, _Wide, _Wide)(lower)
    lower_builtin(function, _Wide, types.Integer)(lower)


register_model(_Wide)(_WideModel)
_define(operator.eq, lambda builder, left, right: builder.icmp_unsigned("==", left, right), types.boolean)
for _function, _instruction in _OPERATIONS.items():
    _define(_function, getattr(ir.IRBuilder, _instruction))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, wide: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, wide.as_pointer()), [index])


@native
def zero(typing_context: Any, words: Any) -> Any:
    return _Wide(len(words))(words), lambda *_: ir.IntType(64 * len(words))(0)


@native
def low_word(typing_context: Any, wide: Any) -> Any:
    return types.int64(wide), lambda context, builder, signature, values: builder.trunc(values[0], _WORD)


@native
def trailing_zeros(typing_context: Any, wide: Any) -> Any:
    """Of an integer that is not 0."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.trunc(builder.cttz(values[0], ir.IntType(1)(1)), _WORD)

    return types.int64(wide), lower


@native
def load(typing_context: Any, array: Any, index: Any, words: Any) -> Any:
    """From an array of words. The index counts wide integers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[0], values[1], ir.IntType(64 * len(words)))
        return builder.load(address, align=8)

    return _Wide(len(words))(array, types.int64, words), lower


@native
def store(typing_context: Any, array: Any, index: Any, wide: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, array, values[0], values[1], values[2].type)
        builder.store(values[2], address, align=8)

    return types.none(array, types.int64, wide), lower


@inlined
def digest(wide: int, words: Words, bits: int) -> int:
    """A hash of that many bits."""
    mixed = 0
    for word in range(len(words)):
        mixed = (mixed ^ mixed >> 32 ^ low_word(wide >> 64 * word)) * -0x61C8864680B583EB
    return mixed >> 64 - bits & (1 << bits) - 1
