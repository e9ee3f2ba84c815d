"""Equations as C functions, so that one compiled and cached solver serves every model.

Every equation is `f(t, y, p, u, out)`: the time, the state, the parameters, one more number
(the input current, or which reset fired), and the array to fill. Its arrays are bare pointers,
which can be indexed but have no length.
"""

import threading
from collections.abc import Callable
from typing import Any, Protocol

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import cached_beside_its_callees, kernel

_POINTER = types.CPointer(types.float64)
SIGNATURE = types.void(types.float64, _POINTER, _POINTER, types.float64, _POINTER)

_compiling = threading.RLock()


class Equation(Protocol):
    """Anything that keeps a C function of `SIGNATURE` alive, such as a `numba.cfunc`."""

    @property
    def address(self) -> int: ...


class _LazyEquation:
    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        self._compiled: Any = None

    @property
    def address(self) -> int:
        if self._compiled is None:
            with _compiling, cached_beside_its_callees(self.function) as can_cache:
                if self._compiled is None:
                    compile_ = numba.cfunc(SIGNATURE, cache=can_cache, error_model="numpy")
                    self._compiled = compile_(self.function)
        return self._compiled.address


def equation(function: Callable[[float, Floats, Floats, float, Floats], None]) -> Equation:
    """Decorate `f(t, y, p, u, out)`. It is compiled at first use and cached on disk."""
    return _LazyEquation(function)


@intrinsic
def call(_context: Any, address: Any, t: Any, y: Any, p: Any, u: Any, out: Any) -> Any:
    """In a kernel, call the equation at `address` with contiguous arrays or pointers."""
    signature = types.void(types.int64, types.float64, y, p, types.float64, out)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args[1:], values[1:], strict=True)
        ]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in arguments])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)
        return context.get_dummy_value()

    return signature, generate


@intrinsic
def shifted(_context: Any, data: Any, offset: Any) -> Any:
    """In a kernel, a pointer to `data[offset]` of a contiguous array or a pointer."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = values[0]
        if isinstance(data, types.Array):
            first = context.make_array(data)(context, builder, first).data
        return builder.gep(first, [values[1]])

    return _POINTER(data, types.int64), generate


@kernel
def call_rows(address: int, t: Floats, y: Floats, p: Floats, u: float, out: Floats) -> None:
    """Fill each row of `out` from the same row of `y`."""
    for row in range(y.shape[0]):
        call(address, t[row], y[row], p, u, out[row])
