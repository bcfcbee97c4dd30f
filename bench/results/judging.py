"""The answers of all runs to one question, compared: the best value, and the claims in doubt."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ...core.values import beats, inconsistent_values, same_value
from .columns import exact_column, exact_numbers
from .records import Better, Value


class _Claim(NamedTuple):
    """What a row says of the value of its instance."""

    value: Value | None
    values: tuple[Value, ...]  # empty before version 3, which is also the first with `proven`
    optimum: Value | None
    bound: Value | None
    proven: bool
    exact: bool
    ever_wrong: bool
    status: str
    reason: str

    @property
    def is_valid(self) -> bool:
        return self.status == "ok" or self.reason == "contradiction"

    @property
    def known_values(self) -> list[Value]:
        return [x for x in (self.value, *self.values) if x is not None and x == x]  # not NaN


class _Target(NamedTuple):
    """What is known of the best value of one question."""

    answer: Value | None  # the optimum, or else the best value among the valid answers
    settled: bool
    bound: Value | None = None  # the tightest, if it holds and no answer reaches it
    refuted_bound: Value | None = None  # the tightest, if a valid answer is better


class _Judgement(NamedTuple):
    """The columns that `with_best` adds to a row. `Study` describes them."""

    best: Value | None
    best_answer: Value | None
    refuted_bound: Value | None
    settled: bool
    to_bound: bool
    beaten_here: bool = False
    disagrees: bool = False


def with_best(rows: pd.DataFrame, better: Mapping[str, Better]) -> pd.DataFrame:
    """Compare the answers to each problem on each instance, from all runs and machines."""
    columns = [
        exact_numbers(rows[name]) if name in ("value", "optimum", "bound") else rows[name].tolist()
        for name in _Claim._fields
    ]
    claims = list(map(_Claim, *columns))
    rivals = defaultdict(list)
    questions = zip(rows["question"].tolist(), rows["problem"].tolist(), strict=True)
    for position, key in enumerate(questions):
        rivals[key].append(position)
    judged: dict[int, _Judgement] = {}
    for (_, problem), positions in rivals.items():
        judgements = _judge([claims[position] for position in positions], better.get(problem))
        judged.update(zip(positions, judgements, strict=True))
    in_order = [judged[position] for position in range(len(rows))]
    for at, name in enumerate(_Judgement._fields):
        column = [judgement[at] for judgement in in_order]
        is_mark = _Judgement.__annotations__[name] is bool
        rows[name] = pd.Series(column, dtype=bool) if is_mark else exact_column(column, rows.index)
    somewhere = rows[["beaten_here", "disagrees"]].groupby(rows["algorithm"]).transform("any")
    return rows.assign(beaten=somewhere["beaten_here"], disputed=somewhere["disagrees"])


def _judge(claims: Sequence[_Claim], better: Better | None) -> Iterator[_Judgement]:
    """Judge each claim on one question."""
    target = _target(claims, better)
    to_bound = target.bound is not None
    is_disputed = target.answer is None and _exact_values_differ(claims)
    for claim in claims:
        answer, value = target.answer, claim.value
        is_beaten = disagrees = False
        if value is not None and claim.exact and claim.status == "ok":
            # Releases before 0.4 compared an exact algorithm's values only within a process.
            differing = inconsistent_values(claim.values, exact=True, proven=claim.proven)
            if answer is not None:
                is_beaten = any(beats(answer, own, better) for own in differing or [value])
            elif claim.values and not claim.proven and not claim.ever_wrong:
                disagrees = is_disputed or differing is not None
        if value is not None and answer is not None and same_value(value, answer):
            answer = value  # so that rounding leaves no gap
        best = target.bound if to_bound else answer
        yield _Judgement(
            best, answer, target.refuted_bound, target.settled, to_bound, is_beaten, disagrees
        )


def _target(claims: Sequence[_Claim], better: Better | None) -> _Target:
    """Find the optimum, or else the best answer and the bound."""
    valid = [claim for claim in claims if claim.is_valid]
    values = (value for claim in valid for value in claim.known_values)
    answer = _best(values, better) if better else None
    optimum, bound = _stated(claims, better)
    if answer is not None and bound is not None and beats(answer, bound, better):
        return _Target(answer, settled=False, refuted_bound=bound)
    if optimum is not None:
        return _Target(optimum, settled=True)
    is_proven = any(claim.proven for claim in valid)
    if is_proven or answer is None or bound is None:
        return _Target(answer, is_proven)
    return _Target(answer, True) if same_value(answer, bound) else _Target(answer, False, bound)


def _stated(claims: Sequence[_Claim], better: Better | None) -> tuple[Value | None, Value | None]:
    """Give the stated optimum and the tightest bound. After a contradiction, neither is trusted."""
    if any(claim.reason == "contradiction" for claim in claims):
        return None, None
    optima = (claim.optimum for claim in claims if claim.optimum is not None)
    bounds = (claim.bound for claim in claims if claim.bound is not None)
    return _best(optima, better), (min if better == "more" else max)(bounds, default=None)


def _best(values: Iterable[Value], better: Better | None) -> Value | None:
    return (max if better == "more" else min)(values, default=None)


def _exact_values_differ(claims: Sequence[_Claim]) -> bool:
    exact = [claim for claim in claims if claim.is_valid and claim.exact and not claim.ever_wrong]
    values = (claim.value for claim in exact if claim.value is not None)
    return inconsistent_values(values, exact=True, proven=False) is not None
