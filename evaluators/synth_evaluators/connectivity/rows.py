"""Arithmetic on short rows of numbers, eight at a time.

The compiler's own vector loops spend longer on their checks and remainders than on rows this short.
These have neither: a length is rounded up, and rows are padded to allow that.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from ..jit import inlined, native
from ..model.structure import Floats

LANES = 8

_VECTOR, _LANE = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)


def zero_rows(*shape: int) -> Floats:
    """Zeros, with the last axis padded and each row at the start of a cache line."""
    padded = (*shape[:-1], -(-shape[-1] // LANES) * LANES)
    cells = np.zeros(math.prod(padded) + LANES)
    skipped = -cells.ctypes.data // cells.itemsize % LANES
    return cells[skipped : skipped - LANES].reshape(padded)


@inlined
def clear_rows(rows: Floats, count: int, length: int) -> None:
    for row in range(count):
        for column in range(0, length, LANES):
            _store(rows[row], column, _repeated(0.0))


@inlined
def add_product(into: Floats, row: Floats, factor: float, length: int) -> None:
    """`into += row × factor`."""
    for column in range(0, length, LANES):
        _store(into, column, _product_plus(_load(row, column), _repeated(factor), _load(into, column)))


@inlined
def dot(left: Floats, right: Floats, length: int) -> float:
    sums = _repeated(0.0)
    for column in range(0, length, LANES):
        sums = _product_plus(_load(left, column), _load(right, column), sums)
    return float(_total(sums))


class _Lanes(types.Type):  # type: ignore[misc]
    """numba's name for a machine vector."""


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


register_model(_Lanes)(_LanesModel)
_LANES = _Lanes("lanes")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


@native
def _load(typing_context: Any, row: Any, column: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _LANES(row, types.int64), lower


@native
def _store(typing_context: Any, row: Any, column: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.none(row, types.int64, lanes), lower


@native
def _repeated(typing_context: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _VECTOR(None)
        for lane in range(LANES):
            vector = builder.insert_element(vector, values[0], _LANE(lane))
        return vector

    return _LANES(types.float64), lower


@native
def _product_plus(typing_context: Any, left: Any, right: Any, addend: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(builder.fmul(values[0], values[1]), values[2])

    return _LANES(left, right, addend), lower


@native
def _total(typing_context: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = [builder.extract_element(values[0], _LANE(lane)) for lane in range(LANES)]
        while len(terms) > 1:
            terms = [*terms[2:], builder.fadd(terms[0], terms[1])]
        return terms[0]

    return types.float64(lanes), lower
