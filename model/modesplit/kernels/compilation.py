"""The one set of JIT options, and the decorators that apply it.

No fast-math flag is set: NaN stays visible, and no sum is reordered or fused, so results do not
depend on the thread count or on which points fall in a vector loop's remainder. Numba's runtime
is off, so a kernel that allocates does not compile.
"""

import time
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from modesplit.kernels.cache import KernelCache
from modesplit.kernels.frozen import thaw
from modesplit.kernels.linking import HelperCompiler, KernelCompiler, OutlinedCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
_seconds_compiling = 0.0


def seconds_compiling() -> float:
    """The time that this process has spent compiling kernels or loading them from disk."""
    return _seconds_compiling


def inlined(function: Function) -> Function:
    """A small operator, which becomes part of each loop that calls it."""
    return cast(Function, numba.njit(function, forceinline=True, **_HELPER_OPTIONS))


def compiled(function: Function) -> Function:
    """A loop that kernels call. It is stored on disk as part of them.

    If its caller is inlined, Numba inlines it too.
    """
    return cast(Function, numba.njit(function, **_HELPER_OPTIONS))


def outlined(function: Function) -> Function:
    """Like `compiled`, for large loops that should stay in a function of their own.

    LLVM moves a test that all points share out of a loop, but less readily among many other loops.
    """
    options = {**_HELPER_OPTIONS, "pipeline_class": OutlinedCompiler}
    return cast(Function, numba.njit(function, forceinline=False, **options))


def callable_in_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels inline plain functions, which Python can still call with arrays."""
    for function in functions:
        register_jitable(forceinline=True, **_HELPER_OPTIONS)(function)


def by_kind(implementations: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """An inlined function that is chosen by its first argument's class of named tuple.

    The choice is made when a kernel compiles, so each kind gets a loop of its own. The tuple may
    be frozen.
    """

    def chosen(kind: Any, *arguments: Any) -> Any:
        return implementations[type(thaw(kind))](kind, *arguments)

    @overload(chosen, jit_options={"forceinline": True, **_HELPER_OPTIONS}, strict=False)
    def _compiled(kind: Any, *_arguments: Any) -> Any:
        return implementations[kind.instance_class]

    return chosen


def threaded(function: Callable[..., None], name: str = "", **bound: Any) -> Callable[..., None]:
    """A kernel that Python calls with a `Tiling` first, and that loops over its lanes by `prange`.

    One lane runs a serial build, which compiles faster and starts no threads. `bound` adds global
    names; unlike a closure, that leaves the kernel cacheable.
    """
    name = name or f"{function.__module__}.{function.__qualname__}"
    serial = _cached(function, name, bound, parallel=False)
    parallel = _cached(function, f"{name}.parallel", bound, parallel=True)

    def kernel(tiling: Any, *arguments: Any) -> None:
        (parallel if tiling.lanes > 1 else serial)(tiling, *arguments)

    return kernel


def _cached(function: Any, name: str, bound: dict[str, Any], parallel: bool) -> Any:
    # Numba's cache tells functions apart by name, not by options or globals.
    namespace = {**function.__globals__, **bound} if bound else function.__globals__
    twin = FunctionType(function.__code__, namespace, function.__name__)
    twin.__qualname__ = name
    if numba.config.DISABLE_JIT:
        return twin
    dispatcher: Any = numba.njit(twin, parallel=parallel, pipeline_class=KernelCompiler, **_OPTIONS)
    dispatcher._cache = cache = KernelCache(twin)
    dispatcher.compile = _timed(dispatcher.compile, cache)
    return dispatcher


def _timed(compile_signature: Callable[[Any], Any], cache: KernelCache) -> Callable[[Any], Any]:
    def load_or_compile(signature: Any) -> Any:
        global _seconds_compiling  # noqa: PLW0603
        began = time.perf_counter()
        try:
            with cache.compiling():
                return compile_signature(signature)
        finally:
            _seconds_compiling += time.perf_counter() - began

    return load_or_compile
