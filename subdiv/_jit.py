"""How the inner loops are compiled, through numba's public interface.

Compiled functions allocate nothing: their callers hand them every array. That lets numba leave out
reference counting, which would otherwise cost more than a whole coverage evaluation.
"""

import functools
import hashlib
import itertools
import logging
import multiprocessing
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

NEVER_COMPILED = "readers", "plot", "questions"  # Folders from which compiled code takes nothing.

_OPTIONS: Any = {"error_model": "numpy"}
with suppress(ImportError):  # These flags are internal, and only save time.
    from numba.core.cpu import CPUTargetOptions

    for _flag, _value in ("_nrt", False), ("no_cfunc_wrapper", True):
        if hasattr(CPUTargetOptions, _flag):
            _OPTIONS[_flag] = _value

_serial = itertools.count()
_compiler_time = event.TimingListener()
event.register("numba:compiler_lock", _compiler_time)


def clock() -> float:
    """A time in seconds that stands still while numba compiles, so that a first call loses no `seconds`."""
    return time.monotonic() - (_compiler_time.duration if _compiler_time.done else 0.0)


class _Interrupted(Exception):
    """Stands for KeyboardInterrupt, which compiled code cannot raise."""


class _Notice(event.Listener):
    """Says, once in a program, what the wait is. The workers of a pool say nothing."""

    given = False

    def on_start(self, event: Any) -> None:
        if not _Notice.given and multiprocessing.parent_process() is None:
            _Notice.given = True
            logging.getLogger("subdiv").warning(
                "subdiv is compiling its inner loops, which takes about 10 s for each new kind of problem."
            )

    def on_end(self, event: Any) -> None:
        """The end of the wait shows by itself."""


@functools.cache
def _hash_of_sources(folder: Path) -> str:
    paths = (path for path in sorted(folder.rglob("*.py")) if path.parent.name not in NEVER_COMPILED)
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _dispatcher(function: Any, classes: tuple[type, ...], sources: str, options: dict[str, Any]) -> Any:
    """numba's compiled form of a function, for arguments of these classes.

    numba keeps machine code on disk under the function's name, and watches only the function's own file. So
    the name gets a hash of our `sources`. Code for a user's class is never kept, as that may change unseen.
    """
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ += "_" + hashlib.sha256(f"{sources}{classes}".encode()).hexdigest()[:12]
    if not any(hasattr(kind, "_from_user") for kind in classes):
        with suppress(RuntimeError):  # No folder is writable.
            return numba.njit(twin, cache=True, **options)
    return numba.njit(twin, **options)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatchers: dict[tuple[type, ...], Any] = {}
    sources = _hash_of_sources(Path(__file__).parent)
    with suppress(OSError):  # A kernel of the study lies outside the package, and one in a cell has no file.
        sources += Path(function.__code__.co_filename).read_text("utf-8")

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        classes = tuple(map(type, arguments))
        try:
            if classes in dispatchers:
                return dispatchers[classes](*arguments)
            dispatchers[classes] = _dispatcher(function, classes, sources, _OPTIONS | options)
            with event.install_listener("numba:compile", _Notice()):
                return dispatchers[classes](*arguments)
        except _Interrupted:
            raise KeyboardInterrupt from None
        except SystemError as error:  # How Ctrl-C comes out if it strikes while numba calls into Python.
            cause: BaseException = error
            while cause.__cause__:
                cause = cause.__cause__
            raise cause from None

    return cast(Function, call)


def inline(function: Function, **options: Any) -> Function:
    """Compile a helper into the compiled code that calls it. Called from Python, it is the plain function."""
    return register_jitable(**{"forceinline": True} | _OPTIONS | options)(function)


def pasted(function: Function) -> Function:
    """Paste a helper into its one caller. An `inline` one would be compiled twice, with all that it calls."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


def method(name: str, otherwise: Any = None) -> Any:
    """A function that calls the method `name` of a NamedTuple, or else `otherwise`, compiled or not."""

    def call(self: Any, a: Any, b: Any) -> Any:
        return getattr(type(self), name, otherwise)(self, a, b)

    @overload(call, strict=False, jit_options=_OPTIONS)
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
    return type(f"{kind.__name__}_{next(_serial)}", (kind,), {"_from_user": True})


def _native(plain: Callable[..., Any]) -> Any:
    """Define a function in LLVM's terms. `plain` takes its place under NUMBA_DISABLE_JIT."""
    return (lambda _: plain) if getattr(numba.config, "DISABLE_JIT", False) else intrinsic


@_native(lambda word: int(word).bit_count())
def popcount(typing: Any, word: Any) -> Any:
    """The number of ones in a 64-bit word."""
    return numba.int64(numba.uint64), lambda context, builder, signature, words: builder.ctpop(words[0])


@_native(lambda: 0)
def _check_signals(typing: Any) -> Any:
    """Python's own PyErr_CheckSignals: not 0 if a signal's handler has raised."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name, kind = "PyErr_CheckSignals", ir.FunctionType(ir.IntType(32), [])
        return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), [])

    return numba.int32(), generate


@inline
def allow_interrupt() -> None:
    """Let Ctrl-C end a compiled loop."""
    if _check_signals():
        raise _Interrupted
