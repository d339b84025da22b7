"""Hand a kernel to Numba.

The *lean* way uses private parts of Numba to compile sooner and to count no references. If it
fails, as it may under a new release, every kernel is compiled again through public `njit` alone.
"""

import threading
from contextlib import suppress
from types import FunctionType
from typing import Any, ClassVar, cast

import numba
from numba.extending import intrinsic, overload

from .jit import ByType, Compiled, highest_bit
from .kernel_cache import keep_on_disk

_LOCK = threading.RLock()
_PUBLIC = {"nogil": True, "error_model": "numpy"}


class _Way:
    is_lean = True
    made: ClassVar[list[Compiled]] = []


def dispatcher_of(given: Compiled) -> Any:
    with _LOCK:
        if "dispatcher" not in vars(given):
            try:
                dispatcher = _new_dispatcher(given)
            except Exception:
                if not _Way.is_lean:
                    raise
                _go_public()
                dispatcher = _new_dispatcher(given)
            vars(given)["dispatcher"] = dispatcher
            _Way.made.append(given)
        return given.dispatcher


def after_failure(given: Compiled, failed: Any, arguments: tuple[Any, ...]) -> Any:
    """Another dispatcher to try, unless it was the compiled kernel itself that failed."""
    if numba.config.DISABLE_JIT or tuple(map(numba.typeof, arguments)) in failed.signatures:
        return None
    with _LOCK:
        if _Way.is_lean:
            _go_public()
        return other if (other := given.dispatcher) is not failed else None


def _go_public() -> None:
    _Way.is_lean = False
    while _Way.made:
        vars(_Way.made.pop()).pop("dispatcher", None)


def _new_dispatcher(given: Compiled) -> Any:
    if numba.config.DISABLE_JIT:
        return given.function
    if given is cast(Any, highest_bit):
        return _highest_bit
    is_lean, function = _Way.is_lean, _linked(given.function)
    if isinstance(given, ByType):
        lean = {"_nrt": False, "forceinline": True} if is_lean else {}
        overload(function, strict=False, jit_options=lean)(
            lambda *types: _linked(given.versions[types[0].instance_class])
        )
        return function
    if is_lean:
        dispatcher = _lean(function, given.options)
    else:
        dispatcher = numba.njit(function, inline=given.options.get("inline", "never"), **_PUBLIC)
    if not given.options.get("no_cpython_wrapper"):
        keep_on_disk(dispatcher, given, is_lean)
    return dispatcher


def _lean(function: Any, options: dict[str, Any]) -> Any:
    options = options | _PUBLIC | {"no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    with suppress(AttributeError):
        # Or Numba compiles a helper for a counter's first value, a literal, and again for the rest.
        typed_call, plain = dispatcher.get_call_template, numba.types.unliteral
        dispatcher.get_call_template = lambda types, named: typed_call(
            tuple(map(plain, types)), named
        )
    return dispatcher


def _linked(function: Any) -> Any:
    """A copy of a function that sees Numba's versions of the helpers that it calls."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(names.get(name), Compiled):
            names[name] = dispatcher_of(names[name].as_helper)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)


@intrinsic
def _highest_bit(_: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(numba.boolean, False))
        return builder.sub(context.get_constant(numba.int64, 63), zeros)

    return numba.int64(numba.int64), emit
