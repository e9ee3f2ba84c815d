"""Machine code for a program, built instruction by instruction with LLVM.

No source text is generated or executed. A program holds only numbers and operations from a
closed list, and its code has no loops.
"""

import ctypes
import ctypes.util
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir

from phasesync_core.io.ode.program import Program, Step
from phasesync_core.io.ode.tree import COMPARISONS

_REAL, _FLAG, _INDEX = ir.DoubleType(), ir.IntType(1), ir.IntType(64)
_ARGUMENTS = [_REAL, _REAL.as_pointer(), _REAL.as_pointer(), _REAL, _REAL.as_pointer()]
_ZERO, _ONE = _REAL(0.0), _REAL(1.0)
_C_NAMES = {"^": "pow", "ln": "log", "flr": "floor"}

# Only unforced models run, for which all positive times are alike.
_ANY_TIME = 1.0
# A numerator this small over an exact zero is the rounding error of a 0/0.
_ROUNDING = 1e-12
# The relative distance at which the two sides of a 0/0 are averaged.
_SIDESTEP = 1e-7
# LLVM's better code generator takes seconds on longer functions.
_LONGEST_OPTIMISED = 1500


@dataclass(frozen=True, eq=False)
class NativeEquation:
    """The address of `f(t, y, p, u, out)`, valid while this object lives."""

    address: int
    engine: Any = field(repr=False)


def compile_equation(program: Program, results: Sequence[int], states: int) -> NativeEquation:
    """An equation that fills `out` with these steps, for a state of `states` numbers."""
    module = ir.Module()
    needed = program.needed_for(results)
    _emit_entry(module, _Body(module, program, needed, results).function, states, len(results))
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        opt=2 if len(needed) <= _LONGEST_OPTIMISED else 0, jit=True
    )
    parsed = llvm.parse_assembly(str(module), llvm.create_context())
    engine = llvm.create_mcjit_compiler(parsed, machine)
    engine.finalize_object()
    return NativeEquation(engine.get_function_address("equation"), engine)


@cache
def _c_function(name: str) -> int:
    # On Unix, Python itself is linked with the C library's mathematics.
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    if not hasattr(library, name):
        library = ctypes.CDLL(ctypes.util.find_library("m"))
    return ctypes.cast(getattr(library, name), ctypes.c_void_p).value or 0


def _at(builder: Any, array: Any, position: float) -> Any:
    return builder.gep(array, [_INDEX(int(position))])


def _absolute(builder: Any, value: Any) -> Any:
    return builder.call(builder.module.declare_intrinsic("llvm.fabs", [_REAL]), [value])


def _or_else(builder: Any, value: Any, substitute: Any) -> Any:
    """`value`, or `substitute` if it is NaN."""
    return builder.select(builder.fcmp_ordered("==", value, value), value, substitute)


class _Body:
    """The function that evaluates the steps and returns whether it met a 0/0."""

    def __init__(
        self, module: Any, program: Program, needed: list[int], results: Sequence[int]
    ) -> None:
        self.function = ir.Function(module, ir.FunctionType(_FLAG, _ARGUMENTS), "body")
        self.function.linkage = "internal"
        self.builder = builder = ir.IRBuilder(self.function.append_basic_block())
        self.singular = _FLAG(0)
        values: dict[int, Any] = {}
        timed: set[int] = set()
        for position in needed:
            step = program.steps[position]
            operands = [values[operand] for operand in step.operands]
            values[position] = (
                self._apply(step.operation, operands) if operands else self._leaf(step)
            )
            if step.operation == "time" or not timed.isdisjoint(step.operands):
                timed.add(position)
                factors = {"*": operands, "/": operands[:1]}.get(step.operation, [])
                values[position] = self._silenced(values[position], factors)
        for k, result in enumerate(results):
            builder.store(values[result], _at(builder, self.function.args[4], k))
        builder.ret(self.singular)

    def _leaf(self, step: Step) -> Any:
        _, y, p, u, _ = self.function.args
        if step.operation in {"state", "parameter"}:
            array = y if step.operation == "state" else p
            return self.builder.load(_at(self.builder, array, step.value))
        return {"number": _REAL(step.value), "time": _REAL(_ANY_TIME), "input": u}[step.operation]

    def _apply(self, operation: str, operands: list[Any]) -> Any:
        builder, a, b = self.builder, operands[0], operands[-1]
        if (truth := self._test(operation, a, b)) is not None:
            return builder.select(truth, _ONE, _ZERO)
        match operation:
            case "+" | "-" | "*":
                return {"+": builder.fadd, "-": builder.fsub, "*": builder.fmul}[operation](a, b)
            case "/":
                return self._divide(a, b)
            case "-x":
                return builder.fneg(a)
            case "abs":
                return _absolute(builder, a)
            case "if":
                return builder.select(self._is_true(a), operands[1], b)
            case "sign":
                below = builder.select(builder.fcmp_ordered("<", a, _ZERO), _REAL(-1.0), a)
                return builder.select(builder.fcmp_ordered(">", a, _ZERO), _ONE, below)
            case "max" | "min":
                wins = builder.fcmp_ordered(">" if operation == "max" else "<", a, b)
                return builder.select(builder.or_(wins, builder.fcmp_unordered("uno", a, a)), a, b)
            case "mod":
                rest = self._call("fmod", operands)
                negative = builder.fcmp_ordered("<", rest, _ZERO)
                return builder.select(negative, builder.fadd(rest, b), rest)
        return self._call(_C_NAMES.get(operation, operation), operands)

    def _test(self, operation: str, a: Any, b: Any) -> Any:
        builder = self.builder
        match operation:
            case "!=":
                return builder.fcmp_unordered("!=", a, b)
            case "heav":
                return builder.fcmp_unordered(">=", a, _ZERO)
            case "not":
                return builder.not_(self._is_true(a))
            case "&":
                return builder.and_(self._is_true(a), self._is_true(b))
            case "|":
                return builder.or_(self._is_true(a), self._is_true(b))
        return builder.fcmp_ordered(operation, a, b) if operation in COMPARISONS else None

    def _is_true(self, value: Any) -> Any:
        return self.builder.fcmp_unordered("!=", value, _ZERO)

    def _divide(self, top: Any, bottom: Any) -> Any:
        builder = self.builder
        quotient = builder.fdiv(top, bottom)
        if isinstance(bottom, ir.Constant):
            return quotient
        vanishes = builder.fcmp_ordered("<", _absolute(builder, top), _REAL(_ROUNDING))
        both = builder.and_(vanishes, builder.not_(self._is_true(bottom)))
        self.singular = builder.or_(self.singular, both)
        return builder.select(both, _REAL(math.nan), quotient)

    def _silenced(self, value: Any, factors: list[Any]) -> Any:
        """A zero amplitude silences a function of time, even one that overflows."""
        for factor in factors:
            value = self.builder.select(self._is_true(factor), value, _ZERO)
        return value

    def _call(self, name: str, operands: list[Any]) -> Any:
        kind = ir.FunctionType(_REAL, [_REAL] * len(operands)).as_pointer()
        return self.builder.call(self.builder.inttoptr(_INDEX(_c_function(name)), kind), operands)


def _emit_entry(module: Any, body: Any, states: int, outputs: int) -> None:
    """Call `body`; at a 0/0, replace what it spoiled with the mean of the two sides."""
    entry = ir.Function(module, ir.FunctionType(ir.VoidType(), _ARGUMENTS), "equation")
    builder = ir.IRBuilder(entry.append_basic_block())
    t, y, p, u, out = entry.args
    moved = builder.alloca(_REAL, states)
    sides = {1: builder.alloca(_REAL, outputs), -1: builder.alloca(_REAL, outputs)}
    with builder.if_then(builder.call(body, entry.args), likely=False):
        for sign, side in sides.items():
            for k in range(states):
                value = builder.load(_at(builder, y, k))
                # Unequal steps, so that a difference of two equal variables moves too.
                share = _REAL(sign * _SIDESTEP * (1 + k * math.sqrt(2) % 1))
                step = builder.fmul(share, builder.fadd(_absolute(builder, value), _ONE))
                builder.store(builder.fadd(value, step), _at(builder, moved, k))
            builder.call(body, [t, moved, p, u, side])
        for k in range(outputs):
            own, above, below = (builder.load(_at(builder, a, k)) for a in (out, *sides.values()))
            total = builder.fadd(_or_else(builder, above, below), _or_else(builder, below, above))
            mean = builder.fmul(total, _REAL(0.5))
            builder.store(_or_else(builder, own, mean), _at(builder, out, k))
    builder.ret_void()
