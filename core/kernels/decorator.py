"""The one decorator that compiles our inner loops."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from numba.core.compiler_lock import global_compiler_lock

from .cache import enable_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the machine code on disk. A kernel checks no bounds.

    ``NUMBA_DISABLE_JIT=1`` applies only to the user's kernels. As plain Python ours would overflow
    where Numba widens an integer, so a seed would give another graph. To step through one of ours,
    call its ``py_func``.
    """
    with _jit_enabled():
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if config.DISABLE_JIT:
        compiled.compile = _jit_enabled()(compiled.compile)
    enable_cache(compiled)
    return cast(_Function, compiled)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    if not config.DISABLE_JIT:
        yield
        return
    with global_compiler_lock:
        config.reload_config()  # now, or the compiler would do it and undo the next line
        disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = disabled
