"""What a change does to the suite, and which regressions it accepts there.

An entry of ``[accept]`` counts only while the base's suite lacks it. So a reviewer sees it in the
diff, and it expires with the merge.
"""

import json
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError, unknown
from ...core.io.parsing.decoding import read_text
from ...core.plugins.spec import matches
from ..measure.catalog import AlgorithmInfo
from ..stats.changes import CellChange, SuiteEdit
from ..suite.definition import Suite
from . import boot, checkout
from .versions import Version

_LONGEST_VALUE = 60  # characters; of a longer one, only the key is named


def suite_edit(suite: Suite, base: Version) -> SuiteEdit | None:
    """Compare a suite's file with the base's. Give None if it is no file of the repository."""
    if suite.file is None or base.tree is None or base.commit is None:
        return None
    file, root = Path(suite.file).resolve(), Path(base.tree.root)
    if not boot.is_in(str(file), str(root)):
        return None
    name = file.relative_to(root).as_posix()
    names = [name, *checkout.former_names(root, name, base.commit, None)]
    if (earlier := next(filter(base.tree.has, names), None)) is None:
        return SuiteEdit(name, ["it is new"], dict(suite.accept or {}))
    was, now = _keys_in(Path(base.tree.top, earlier)), _keys_in(file)
    merged = was["accept"] if isinstance(was.get("accept"), dict) else {}
    entries = (suite.accept or {}).items()
    accept = {pattern: reason for pattern, reason in entries if merged.get(pattern) != reason}
    return SuiteEdit(name, list(_differences(was, now)), accept)


def _keys_in(file: Path) -> dict[str, Any]:
    """Read a suite without checking it, since the base's may be for another release."""
    with suppress(InputError, ValueError, RecursionError):
        return tomllib.loads(read_text(file))
    return {}


def _differences(was: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """Describe each key that differs, apart from the accepted changes.

    >>> list(_differences({"n": [50], "seed": 1}, {"n": [50], "threshold": "900%"}))
    ['seed: 1 → not set', 'threshold: not set → "900%"']
    """
    for key in {**was, **now}:
        if key != "accept" and was.get(key) != now.get(key):
            before, after = (_written(keys.get(key)) for keys in (was, now))
            is_short = max(len(before), len(after)) <= _LONGEST_VALUE
            yield f"{key}: {before} → {after}" if is_short else f"{key}: changed"


def _written(value: object) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False, default=str)


def require_matches(patterns: Collection[str], algorithms: Collection[str]) -> None:
    """Raise `InputError` for a pattern that stands for none of these algorithms."""
    known = dict.fromkeys(name for algorithm in algorithms for name in _names_of(algorithm))
    for pattern in patterns:
        if not matches(pattern, known):
            raise unknown("algorithm or problem to accept", pattern, known)


def accepting(
    cell: CellChange, reasons: Mapping[str, str], algorithms: Mapping[str, AlgorithmInfo]
) -> CellChange:
    """Mark a regression that a pattern allows, or could allow. `reasons` are by their patterns.

    A wrong answer is never allowed, and an exact algorithm's worse answer is a wrong one.
    """
    name = cell.key.algorithm
    is_wrong = cell.change == "broken" or (cell.change == "worse" and algorithms[name].exact)
    if is_wrong or not cell.regression:
        return cell
    given = [reason for pattern, reason in reasons.items() if matches(pattern, _names_of(name))]
    return replace(
        cell, acceptable=True, accepted=bool(given), reason=max(given, key=len, default="")
    )


def _names_of(algorithm: str) -> list[str]:
    """Give an algorithm's id with and without its parameters, and its problem."""
    return [algorithm, algorithm.partition(":")[0], algorithm.partition("/")[0]]
