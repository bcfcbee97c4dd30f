"""The one decorator that compiles our inner loops."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba

from .cache import keep_on_disk

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_JIT_SWITCH = threading.RLock()

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the machine code on disk. A kernel checks no bounds.

    ``NUMBA_DISABLE_JIT=1`` applies only to the user's kernels. As plain Python ours would overflow
    where Numba widens an integer, so a seed would give another graph. To step through one of ours,
    call its ``py_func``.
    """
    with _jit_enabled():
        compiled = numba.njit(function, **_OPTIONS)
        if not keep_on_disk(compiled, _OPTIONS):
            compiled = numba.njit(function, **_OPTIONS)  # afresh, so without Numba's own cache
    if numba.config.DISABLE_JIT:
        compiled.compile = _jit_enabled()(compiled.compile)
    return cast(_Function, compiled)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    if not numba.config.DISABLE_JIT:
        yield
        return
    with _JIT_SWITCH:
        with suppress(AttributeError):
            numba.config.reload_config()  # now, or the compiler would do it and undo the next line
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled
