"""The `host` of the chordalbench in this process, with what an older release's lacks filled in."""

from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any

from ...core.plugins.spec import Recipe
from ...core.recording import Recorder
from ...core.vertex_arrays import VertexArrays
from .protocol import Failure

__all__ = ["HAS_PROTOCOL_2", "HAS_PROTOCOL_3", "draw_instance", "host", "make_attempt"]

_ENTRY_POINT = "chordalbench.bench.worker.host"
_PROTOCOL = 1
# The fields that an `Outcome` has gained since release 0.1, apart from a program's usage.
_LATER_FIELDS: dict[str, object] = {"bound": None, "recorded": {}}
_LATER_FIELDS |= dict.fromkeys(("undecided", "proven", "no_answer", "contradiction"), False)


def _find_host() -> ModuleType:
    try:
        found = import_module(_ENTRY_POINT)
    except ModuleNotFoundError as error:
        if error.name != _ENTRY_POINT:
            raise
        return import_module(".host_0_1", __package__)
    if _PROTOCOL not in found.PROTOCOLS:
        raise Failure("exception", "its chordalbench is too new for this one; upgrade this one")
    return found


if TYPE_CHECKING:
    from . import host
else:
    host = _find_host()

HAS_PROTOCOL_2 = 2 in host.PROTOCOLS
HAS_PROTOCOL_3 = 3 in host.PROTOCOLS


def draw_instance(recipe: Recipe, seed: int) -> tuple[Any, int | None]:
    """Call `host.draw_instance`. The generators of a version before protocol 3 give no data."""
    if HAS_PROTOCOL_3:
        return host.draw_instance(recipe, seed)
    graph, draws = host.draw_counted(recipe, seed)
    return SimpleNamespace(graph=graph, data=VertexArrays({}), optimum=host.optima(recipe)), draws


def make_attempt(
    name: str,
    graph: Any,
    seed: int,
    data: Any,
    call_seed: Callable[[], int],
    params: Mapping[str, Any],
) -> Any:
    """Call `host.attempt`. A version before protocol 2 has no vertex data and no seeded calls."""
    if HAS_PROTOCOL_3:
        return host.attempt(name, graph, seed, data, call_seed, params)
    if params:
        raise Failure("exception", "this version cannot set the parameters of a problem's data=")
    old = host.attempt(name, graph, seed, *((data, call_seed) if HAS_PROTOCOL_2 else ()))
    return SimpleNamespace(
        call=old.call,
        keep_types=old.keep_types,
        recorder=Recorder(),
        recorded=None,
        judge=lambda answer: SimpleNamespace(**_LATER_FIELDS | vars(old.judge(answer))),
    )
