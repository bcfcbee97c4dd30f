"""The one decorator that compiles our inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the machine code on disk. A kernel checks no bounds."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
