"""Kernels: functions on arrays that run as plain Python while that is quicker than loading Numba.

Only kernels may call a helper. Nothing here imports Numba until a kernel is compiled.
"""

import threading
import time
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

int64 = cast(Callable[[Any], int], np.int64)
"""Widens an index, so that Numba compiles a helper for one type of integer only."""


class Budget:
    """Plain Python gets the calls on so many numbers, for as long as that is the cheaper way."""

    numbers = 60_000
    seconds = 0.4
    """For all kernels together. Loading Numba takes about as long."""
    each = 0.15
    """Then for each kernel that was never compiled, which takes from 0.1 to 8 seconds."""
    compiling = 0.0
    """The seconds spent on loading and compiling kernels so far."""
    show_compiling: Callable[[], None] = lambda: None
    """Called as a compilation begins."""


class Compiled:
    """What stands in a module for a function that Numba can compile."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function, self.options = function, options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        from .compiler import dispatcher_of

        return dispatcher_of(self)

    @property
    def as_helper(self) -> "Compiled":
        return self


class _Kernel(Compiled):
    _within = threading.local()
    _plain_seconds = 0.0

    @cached_property
    def as_helper(self) -> Compiled:
        return Compiled(self.function, **self.options, no_cpython_wrapper=True, forceinline=True)

    @cached_property
    def _is_kept(self) -> bool:
        from .kernel_cache import is_kept

        return is_kept(self)

    def _stays_plain(self, arguments: tuple[Any, ...]) -> bool:
        if Budget.seconds > 0:
            return _numbers(arguments) <= Budget.numbers
        has_own_time = self._plain_seconds < Budget.each and "dispatcher" not in vars(self)
        return has_own_time and _numbers(arguments) <= Budget.numbers and not self._is_kept

    def __call__(self, *arguments: Any) -> Any:
        if getattr(self._within, "is_plain", False):
            return self.function(*arguments)
        if self._stays_plain(arguments):
            self._within.is_plain, begun = True, time.perf_counter()
            try:
                with np.errstate(all="ignore"):
                    return self.function(*arguments)
            finally:
                self._within.is_plain, used = False, time.perf_counter() - begun
                Budget.seconds -= used
                self._plain_seconds += used
        begun, before = time.perf_counter(), Budget.compiling
        variants = len(getattr(dispatcher := self.dispatcher, "overloads", ()))
        try:
            result = dispatcher(*arguments)
        except Exception:
            from .compiler import after_failure

            if (dispatcher := after_failure(self, dispatcher, arguments)) is None:
                raise
            variants, result = 0, dispatcher(*arguments)
        if len(getattr(dispatcher, "overloads", ())) > variants:
            # Threads that wait for one compilation count it once.
            Budget.compiling = max(Budget.compiling, before + time.perf_counter() - begun)
            Budget.seconds = min(Budget.seconds, _AFTER_LOADING)
        return result


_AFTER_LOADING = 0.02


def _numbers(arguments: tuple[Any, ...]) -> int:
    return sum(
        _numbers(each) if isinstance(each, tuple) else getattr(each, "size", 0)
        for each in arguments
    )


def kernel(function: Function) -> Function:
    """A function that Python calls. It cannot allocate, so it counts no references."""
    return cast(Function, _Kernel(function, _nrt=False))


def allocating_kernel(function: Function) -> Function:
    return cast(Function, _Kernel(function, _nrt=True))


def helper(function: Function) -> Function:
    return cast(Function, Compiled(function, _nrt=False, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A helper of an inner loop."""
    return cast(Function, Compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True))


def expanded(function: Function) -> Function:
    """A helper that is written out in its caller, which lets it return a view of an array."""
    return cast(Function, Compiled(function, _nrt=False, no_cpython_wrapper=True, inline="always"))


class ByType(Compiled):
    """A helper with a version for each class of its first argument."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.versions: dict[type, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        return self.versions[type(arguments[0])](*arguments)

    def register(self, kind: type) -> Callable[[Any], Any]:
        return lambda version: self.versions.setdefault(kind, version)


@inlined
def larger(x: float, y: float) -> float:
    """max() as one instruction. No table entry is NaN, so none has to be handled."""
    return x if x > y else y


@inlined
def highest_bit(x: int) -> int:
    """Of a positive number. Compiled, it is one instruction."""
    return int(x).bit_length() - 1
