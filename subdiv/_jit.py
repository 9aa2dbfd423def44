"""How the inner loops are compiled, and the few things that they need from outside numba.

Compiled functions allocate nothing: their callers hand them every array. That lets numba leave out
reference counting, which would otherwise cost more than a whole coverage evaluation.
"""

import ctypes
import functools
import itertools
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from subdiv._cache import Cache
from subdiv._compiler import Helper, Kernel, LinkOnly

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's annotations know neither all of its options, nor that an intrinsic loses its first argument.
_njit: Any = numba.njit
_intrinsic: Any = intrinsic
_OPTIONS: Any = {"error_model": "numpy"}
with suppress(ImportError):  # These two are internal, and only save time.
    from numba.core.cpu import CPUTargetOptions

    _OPTIONS |= {
        k: v for k, v in [("_nrt", False), ("no_cfunc_wrapper", True)] if hasattr(CPUTargetOptions, k)
    }

_LINKED: Any = {"pipeline_class": LinkOnly}
_serial = itertools.count()


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = _compiled(function, Kernel, **options)
    with suppress(AttributeError, KeyError, OSError):  # Outside a package, each process compiles for itself.
        compiled._cache = Cache(function)
    return cast(Function, compiled)


def inline(function: Function, **options: Any) -> Function:
    """Compile a helper for other compiled code. Called from Python, it is the plain function."""
    options |= _LINKED | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, _compiled(function, Helper, **options))


def _compiled(function: Any, kind: type, **options: Any) -> Any:
    compiled = _njit(function, **_OPTIONS, **options)
    if compiled is not function:  # It is, under NUMBA_DISABLE_JIT.
        compiled.__class__ = kind
    return compiled


def add_exactly(a: float, b: float) -> float:
    """a + b, in a sum that never rounds, so that the compiler may add several terms at a time."""
    return a + b


add_exactly = inline(add_exactly, fastmath={"reassoc"})


def method(name: str, otherwise: Any = None) -> Any:
    """A function that calls the method `name` of a NamedTuple, or else `otherwise`, compiled or not."""

    def call(self: Any, a: Any, b: Any) -> Any:
        return getattr(type(self), name, otherwise)(self, a, b)

    @overload(call, strict=False, jit_options=_OPTIONS | _LINKED)
    def compile_method(self: Any, a: Any, b: Any) -> Any:
        return getattr(self.instance_class, name, otherwise)

    return call


evaluate = method("value")  # evaluate(oracle, members, size) is the value of the set members[:size].


def unmistakable(fields: Any) -> Any:
    """A user's NamedTuple, under a class name of its own.

    numba tells these classes apart by name, so it would run the old methods of one that was defined again.
    """
    if not hasattr(fields, "_fields"):
        raise TypeError(f"an oracle or a swap table must be a NamedTuple, not {type(fields).__name__}")
    kind: Any = type(fields)
    if kind.__module__.startswith("subdiv."):
        return fields
    parts = (unmistakable(part) if hasattr(part, "_fields") else part for part in fields)
    methods = (getattr(kind, name, None) for name in ("value", "add", "drop"))
    return _renamed(kind, *methods)._make(parts)


@functools.cache
def _renamed(kind: type, *methods: Any) -> Any:
    return type(f"{kind.__name__}_{next(_serial)}", (kind,), {"__module__": kind.__module__})


def native(plain: Callable[..., Any]) -> Callable[[Any], Any]:
    """Define a function in LLVM's terms. `plain` takes its place under NUMBA_DISABLE_JIT."""
    return (lambda _: plain) if getattr(numba.config, "DISABLE_JIT", False) else _intrinsic


def _call(context: Any, builder: Any, owner: Any, name: str, arguments: list[Any]) -> Any:
    """Emit the call of a Python method that returns a float. What it raises passes up through the kernel."""
    python = context.get_python_api(builder)
    result = python.call_method(owner, name, arguments)
    for argument in arguments:
        python.decref(argument)
    with builder.if_then(builder.icmp_unsigned("==", result, result.type(None)), likely=False):
        context.call_conv.return_exc(builder)
    value = python.float_as_double(result)
    python.decref(result)
    return value


def _c_function(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    known = builder.module.globals.get(name)
    return known or ir.Function(builder.module, ir.FunctionType(result, arguments), name)


def _now() -> float:
    """Entering a Python function runs signal handlers, and gives waiting threads their turn."""
    return time.monotonic()


def _emit_clock(context: Any, builder: Any, *_: Any) -> Any:
    python = context.get_python_api(builder)
    find = _c_function(builder, "PyImport_AddModule", python.pyobj, python.cstring)
    module = builder.call(find, [context.insert_const_string(builder.module, __name__)])
    return _call(context, builder, module, "_now", [])


@native(_now)
def clock(typing: Any) -> Any:
    """`time.monotonic()`."""
    return types.float64(), _emit_clock


@native(lambda: None)
def allow_interrupt(typing: Any) -> Any:
    """Let Ctrl-C raise KeyboardInterrupt out of a compiled loop. Every 64th call lets other threads run."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        status = builder.call(_c_function(builder, "PyErr_CheckSignals", ir.IntType(32)), [])
        with builder.if_then(builder.icmp_signed("!=", status, status.type(0)), likely=False):
            context.call_conv.return_exc(builder)
        byte = ir.IntType(8)
        calls = ir.GlobalVariable(builder.module, byte, builder.module.get_unique_name("calls"))
        calls.linkage, calls.initializer = "internal", byte(0)
        count = builder.add(builder.load(calls), byte(4))
        builder.store(count, calls)
        with builder.if_then(builder.icmp_unsigned("==", count, byte(0)), likely=False):
            _emit_clock(context, builder)
        return context.get_dummy_value()

    return types.none(), generate


@native(lambda word: int(word).bit_count())
def popcount(typing: Any, word: Any) -> Any:
    """The number of ones in a 64-bit word."""
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@native(lambda at, array, length: ctypes.cast(at, ctypes.py_object).value._callback(array.tobytes()[:length]))
def call_python(typing: Any, address: Any, array: Any, length: Any) -> Any:
    """Call `_callback` of the object whose `id` is `address` with the first `length` bytes of `array`.

    The caller keeps that object alive.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        python = context.get_python_api(builder)
        data = context.make_array(array)(context, builder, args[1]).data
        argument = python.bytes_from_string_and_size(builder.bitcast(data, python.cstring), args[2])
        return _call(context, builder, builder.inttoptr(args[0], python.pyobj), "_callback", [argument])

    return types.float64(types.intp, array, types.intp), generate
