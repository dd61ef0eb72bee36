"""Compiled kernels with a cache that is safe to share, and threads to run them on."""

import inspect
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.extending import typeof_impl

from pnr.support.caches import Locator, cache_folder

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_FIRST_CALL = threading.RLock()


class Kernel:
    """A function that is compiled, or loaded from the cache, when Python or another kernel first calls it."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._options = options
        self._function = function
        self._run = self._first_call

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._run(*arguments, **named)

    @cached_property
    def dispatcher(self) -> Any:
        """numba's own object for the function."""
        config: Any = numba.config
        others_locators = config.CACHE_LOCATOR_CLASSES
        config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
        try:
            cached = cache_folder(self._function.__module__) is not None
            return numba.njit(nogil=True, error_model="numpy", cache=cached, **self._options)(self._function)
        finally:
            config.CACHE_LOCATOR_CLASSES = others_locators

    def _first_call(self, *arguments: Any, **named: Any) -> Any:
        folder = cache_folder(self._function.__module__)
        with _FIRST_CALL:
            dispatcher = self.dispatcher
            takes_defaults = len(arguments) < len(inspect.signature(self._function).parameters)
            if folder and not takes_defaults and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
                # Of jobs that start together, one compiles and the others then load its work.
                with FileLock(folder / "lock"):
                    dispatcher.compile(tuple(map(numba.typeof, arguments)))
            self._run = dispatcher
        return dispatcher(*arguments, **named)


@typeof_impl.register(Kernel)
def _type_of_kernel(callee: Kernel, _context: Any) -> Any:
    return numba.typeof(callee.dispatcher)


def kernel(function: F) -> F:
    """Compile a function with numba. It releases the GIL, so `in_threads` runs it in parallel."""
    return cast(F, Kernel(function))


def vector_kernel(function: F) -> F:
    """Compile a `kernel` whose sums may be taken in any order, so that its loops use vector instructions.

    It is inlined into its callers. Otherwise the process that compiles a caller and one that loads it from the cache
    run different copies, whose sums round differently.
    """
    return cast(F, Kernel(function, fastmath={"reassoc", "contract", "nsz", "nnan"}, forceinline=True))


def ordered_kernel(function: F) -> F:
    """Compile a step of a `vector_kernel` that rests on the order of its own sums."""
    return cast(F, Kernel(function, fastmath={"contract"}, forceinline=True))


def in_place_kernel(function: F) -> F:
    """Compile a `kernel` that neither makes nor returns an array, and so need not count references to its arrays.

    Otherwise each tuple of arrays that it hands to an `inline` step costs two atomic operations an array.
    """
    return cast(F, Kernel(function, _nrt=False))


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def in_threads(function: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
    """Return `function` of each item, in order. The result does not depend on `threads`."""
    if threads <= 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def all_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
