"""The environment variables that change how fast code runs.

A worker gets the command's values of these, on whichever machine it starts.
"""

import os
import re
import sys
from collections.abc import Mapping

import psutil

_AFFECTS_SPEED = re.compile(
    r"(MALLOC|OMP|NUMBA(?!_CACHE_DIR))_\w+|\w+_(NUM|MAXIMUM)_THREADS"
    r"|GLIBC_TUNABLES|PYTHON(HASHSEED|MALLOC|OPTIMIZE)"
)


def own_variables() -> dict[str, str]:
    """Give the values that the user has set."""
    found = {name: value for name, value in os.environ.items() if _AFFECTS_SPEED.fullmatch(name)}
    if "distributed.nanny" not in sys.modules:
        return found
    # A cluster that was started from this process has written its own values here.
    config = sys.modules["dask"].config
    dasks = {"PYTHONHASHSEED": 6640, **config.get("distributed.nanny.pre-spawn-environ", {})}
    at_start = psutil.Process().environ()
    users = {name: value for name, value in found.items() if str(dasks.get(name)) != value}
    return {name: at_start[name] for name in found.keys() & at_start.keys()} | users


def environment_with(variables: Mapping[str, str]) -> dict[str, str]:
    """Give this machine's environment, with the command's values in place of its own."""
    others = {key: value for key, value in os.environ.items() if not _AFFECTS_SPEED.fullmatch(key)}
    return others | dict(variables)
