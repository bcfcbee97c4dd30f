"""The columns that tell instances apart: the generator or file, its parameters, size and seed."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from ...bench.results.merge import family_name
from ...bench.results.records import FILE
from ...bench.stats.summary import Measurement, grouped, parameters
from ...core.plugins.spec import format_params, format_spec
from ..document import Entry
from .grid import count_entry


def name_instances(
    instances: Sequence[Measurement], paths: Mapping[str, str], shared: str
) -> dict[str, list[Entry]]:
    """Give a column of names, and one for each parameter that has several values.

    A parameter with one value stays in the name, unless the title has the `shared` parameters.
    """
    drawn = [{} if one.generator == FILE else parameters(one.source) for one in instances]
    data = [parameters(format_spec("data", one.setting)) for one in instances]
    drawn_columns, data_columns = _columns(drawn), _columns(data)
    several_settings = len({one.setting for one in instances}) > 1
    names = []
    for one, of_graph, of_data in zip(instances, drawn, data, strict=True):
        if one.generator == FILE:
            name = paths[one.params]
        elif shared:
            name = one.generator
        else:
            name = (
                format_spec(one.generator, _without(of_graph, drawn_columns))
                if of_graph
                else one.source
            )
        says_data = several_settings or one.generator != FILE
        setting = format_params(_without(of_data, data_columns)) if says_data else ""
        names.append(Entry(family_name(name, setting)))
    columns = {"instance": names}
    for owner, own in ("generator", drawn_columns), ("data", data_columns):
        for key, entries in own.items():
            columns[
                f"{owner}.{key}" if key in (*columns, "n", "m", "seed", "optimum", "bound") else key
            ] = entries
    return columns | _sizes_and_seeds(instances)


def _sizes_and_seeds(instances: Sequence[Measurement]) -> dict[str, list[Entry]]:
    """Give these columns where they tell generated instances apart."""
    generated, columns = [one for one in instances if one.generator != FILE], {}
    if len({one.n for one in generated}) > 1:
        columns["n"] = [count_entry(one.n) for one in instances]
    if len({one.seed for one in generated}) > 1:
        columns["seed"] = [
            Entry() if one.generator == FILE else Entry(str(one.seed), one.seed)
            for one in instances
        ]
    return columns


def _columns(settings: Sequence[Mapping[str, Any]]) -> dict[str, list[Entry]]:
    columns = {}
    for key in sorted({key for setting in settings for key in setting}):
        entries = [_entry(key, own[key]) if key in own else Entry() for own in settings]
        if len({entry.text for entry in entries} - {""}) > 1:
            columns[key] = entries
    return columns


def _entry(key: str, value: Any) -> Entry:
    text = format_params({key: value}).partition("=")[2]
    return Entry(text, value if type(value) in (int, float) else None)


def _without(setting: Mapping[str, Any], keys: Mapping[str, object]) -> dict[str, Any]:
    return {key: value for key, value in setting.items() if key not in keys}


def shortened(paths: set[str]) -> dict[str, str]:
    """Keep the end of each path that tells it from the others, without an ending that all share.

    >>> sorted(shortened({"in/a/x.gr", "in/b/x.gr", "in/b/y.gr"}).values())
    ['a/x', 'b/x', 'y']
    """
    endings = {ending for path in paths for ending in re.findall(r"(?=(\.[^/\\]*)$)", path)}
    shared = (ending for ending in endings if all(path.endswith(ending) for path in paths))
    ending = max(shared, key=len, default="")
    parts = {path: re.split(r"[/\\]", path.removesuffix(ending) or path) for path in paths}
    names: dict[str, str] = {}
    for depth in range(1, max(map(len, parts.values()), default=0) + 1):
        for name, alike in grouped(paths, partial(_tail, parts, depth)).items():
            if len(alike) == 1:
                names.setdefault(alike[0], name)
    return {path: names.get(path, path) for path in paths}


def _tail(parts: dict[str, list[str]], depth: int, path: str) -> str:
    return "/".join(parts[path][-depth:])
