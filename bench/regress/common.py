"""What both versions have, and so what can be compared."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..results.records import GENERATE
from ..stats.changes import differences, nothing_compared
from ..suite.definition import Suite
from ..worker.channel import Failure
from .pair import BASE, NEW, Pair


@dataclass(frozen=True)
class Lineup:
    """The algorithms and generators to time on both sides, and those that only one side has."""

    algorithms: Mapping[str, bool]  # with whether each needs a chordal graph
    generators: Sequence[str]
    added: Sequence[str]
    removed: Sequence[str]
    warnings: Sequence[str]
    environments: str  # how their libraries differ


def line_up(pair: Pair, suite: Suite) -> Lineup:
    """Ask both sides what the suite means to them."""
    was, now = pair.both(
        lambda side: ask_or_refuse(pair, side, "survey", patterns=suite.algorithms)
    )
    for name, fault in now["faults"].items():
        if name != fault or name not in was["faults"]:  # unless an installed plugin never loads
            raise InputError(fault)
    for pattern, fault in now["unmatched"].items():
        if pattern in was["unmatched"]:
            raise InputError(fault)
    used = {spec.partition(":")[0] for spec in suite.generators} & set(now["generators"])
    before, after = was["algorithms"], now["algorithms"]
    if was["home"] == now["home"] and pair.versions[BASE].python == pair.versions[NEW].python:
        # Both sides share our built-ins, which could only add time and the chance of a false alarm.
        contributed = {*was["contributed"], *now["contributed"]}
        used &= contributed
        if not suite.algorithms and contributed & {*used, *before, *after}:
            before, after = (
                {k: v for k, v in s.items() if k in contributed} for s in (before, after)
            )
    new_generators = sorted(used - set(was["generators"]))
    lineup = Lineup(
        algorithms={name: needs for name, needs in after.items() if name in before},
        generators=sorted(used & set(was["generators"])),
        added=[*sorted(after.keys() - before), *(f"{GENERATE}/{name}" for name in new_generators)],
        removed=sorted(before.keys() - after),
        warnings=list(_gaps(pair, was, now)),
        environments=differences(was["versions"], now["versions"]),
    )
    if not lineup.algorithms and not lineup.generators:
        label = pair.versions[BASE].label
        sides = [f"{name} is new" for name in lineup.added]
        sides += [f"{name} is removed" for name in lineup.removed]
        raise nothing_compared([*lineup.warnings, f"since {label}, {', '.join(sides)}"])
    return lineup


def ask_or_refuse(pair: Pair, side: int, function: str, **arguments: object) -> Any:
    """Send a request without whose answer there is no comparison."""
    try:
        return pair.ask(side, function, **arguments)
    except Failure as failure:
        whose = "" if failure.refused and side == NEW else f"{pair.versions[side].label}: "
        raise InputError(whose + failure.message) from None


def _gaps(pair: Pair, was: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    base, new = pair.versions
    for name, fault in was["faults"].items():
        no_file = name != fault and is_plugin_file(name) and not Path(base.moved(name)).exists()
        if no_file or f"No module named {name!r}" in fault:
            yield f"the plugin {name} does not exist at {base.label}"
        else:
            yield f"at {base.label}, {fault}"
    for version, lacking, other in (base, was, now), (new, now, was):
        for name in sorted(lacking["unavailable"].keys() & other["algorithms"]):
            advice = lacking["unavailable"][name]
            if version is base and base.redirection:
                advice = advice.replace(base.redirection.tree, "")
            yield f"{name} is not available to {version.label}: {advice}"
