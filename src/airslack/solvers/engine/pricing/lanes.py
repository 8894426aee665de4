"""LANES floats handled as one value, so that a kernel can price that many take-offs at once.

numba vectorises only long loops, and ours are short. These compile to single vector instructions,
or to what the processor has instead. Only kernels can call them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from airslack.solvers.engine.problem.arrays import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_Compiled = tuple[Any, Callable[..., Any]]  # a signature, and what writes the instructions


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, of_type: Any) -> None:
        super().__init__(manager, of_type, _VECTOR)


_lanes, _floats = _LanesType(), types.float64[::1]


def _address(context: Any, builder: Any, values: Any, index: Any) -> Any:
    array = context.make_array(_floats)(context, builder, values)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    return builder.bitcast(builder.gep(array.data, [index]), _VECTOR.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)([0] * LANES))


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _in_python(plain: Callable[..., Any]) -> Any:
    """Marks an intrinsic, and gives what stands for it under NUMBA_DISABLE_JIT=1."""
    return (lambda _: plain) if config.DISABLE_JIT else intrinsic


@_in_python(lambda values, index: values[index + np.arange(LANES)])
def load(_: Any, values: Any, index: Any) -> _Compiled:
    """values[index : index + LANES]"""

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=8)

    return _lanes(_floats, types.intp), write


@_in_python(lambda values, index, lanes: values.put(index + np.arange(LANES), lanes))
def store(_: Any, values: Any, index: Any, lanes: Any) -> _Compiled:
    """values[index : index + LANES] = lanes"""

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.void(_floats, types.intp, _lanes), write


@_in_python(lambda value: np.full(LANES, value, dtype=float))
def same(_: Any, value: Any) -> _Compiled:
    """The value in every lane."""
    return _lanes(types.float64), lambda _, builder, __, values: _repeated(builder, values[0])


@_in_python(lambda first, value: np.where(np.arange(LANES) >= first, value, 0.0))
def from_lane(_: Any, first: Any, value: Any) -> _Compiled:
    """The value in lane `first` and those after it, and 0 before."""

    def write(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        first, value = (_repeated(builder, argument) for argument in arguments)
        after = builder.fcmp_ordered(">=", _VECTOR([float(k) for k in range(LANES)]), first)
        return builder.select(after, value, _VECTOR([0.0] * LANES))

    return _lanes(types.float64, types.float64), write


@_in_python(lambda one, other: np.where(one < other, one, other))
def lesser(_: Any, one: Any, other: Any) -> _Compiled:
    """The minimum, lane by lane."""
    return _lanes(_lanes, _lanes), lambda _, builder, __, pair: _lesser(builder, *pair)


@_in_python(lambda lanes, bar: (lanes < bar).any())
def any_below(_: Any, lanes: Any, bar: Any) -> _Compiled:
    def write(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<", arguments[0], _repeated(builder, arguments[1]))
        bits = builder.bitcast(below, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_lanes, types.float64), write


@intrinsic
def _add(_: Any, one: Any, other: Any) -> _Compiled:
    return _lanes(_lanes, _lanes), lambda _, builder, __, pair: builder.fadd(*pair)


@overload(operator.add, jit_options={"forceinline": True})
def _plus(one: Any, other: Any) -> Any:
    def add(one: Any, other: Any) -> Any:
        return _add(one, other)

    return add if one == other == _lanes else None
