"""Deciding how a cell has changed, from what two versions did on the same instances."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from statistics import fmean, geometric_mean

from ...core.errors import InputError
from ..results.records import PROCESS_NOISE, Better, Value
from .changes import CellChange, CellKey, Change, Pair, Rules, Values
from .intervals import CostRatio, quality_of

_LARGEST_FLOAT = 2**500  # a larger value is kept as an integer, so that no sum overflows

# Resident memory moves by whole pages, some of them huge, so a rise must be large in both senses.
_MEMORY_SHARE = 0.25
_MEMORY_BYTES = 4 * 2**20
_SEVERITY: tuple[Change, ...] = ("broken", "inconclusive", "failing", "fixed")


def decide_cell(
    key: CellKey,
    pairs: Sequence[Pair],
    ratio: CostRatio | None,
    values: Values | None,
    rounds: int,
    rules: Rules,
) -> CellChange:
    """Decide a cell, given the ratio and the values of its right answers if they are known yet."""
    right = [pair for pair in pairs if pair.ok]
    failed = [pair for pair in pairs if not pair.ok]
    failure = min(failed, key=lambda p: _SEVERITY.index(_failure_change(p, rules)), default=None)
    by_failure = failure and _failure_change(failure, rules)
    if by_failure and not right:
        return CellChange(key, by_failure, failure=failure)
    change, quality = _cost_change(ratio, rules), values and values.quality
    if by_failure == "broken":
        change = "broken"
    elif quality == "worse":
        change = "worse"
    elif change != "slower" and (by_failure == "inconclusive" or quality == "perhaps worse"):
        change = "inconclusive"
    costs = geometric_mean(p.base.cost for p in right), geometric_mean(p.new.cost for p in right)
    peaks = _peaks(right)
    more = bool(peaks and _clearly_more(*peaks, rules))
    less = bool(peaks and _clearly_more(peaks[1], peaks[0], rules))
    cell = CellChange(key, change, len(right), rounds, ratio, costs, peaks, more, values, failure)
    return replace(cell, less_memory=less)


def compare_values(
    rounds: Iterable[Sequence[tuple[Value, Value]]],
    share: float,
    name: str,
    better: Better | None,
    *,
    exact: bool,
) -> Values | None:
    """Compare the values that both versions reached on the same graphs, grouped by process.

    `share` is the cell's part of the error rate. An exact algorithm's values matter only if they
    differ.
    """
    groups = [group for group in rounds if group]
    if not groups or better is None:
        return None
    sign = 1 if better == "less" else -1
    losses = [[sign * _minus(new, base) for base, new in group] for group in groups]
    if exact and not any(map(any, losses)):
        return None
    scale = max(map(abs, chain(*losses))) // _LARGEST_FLOAT
    scaled = [[float(loss / int(scale or 1)) for loss in group] for group in losses]
    base, new = map(_mean, zip(*chain(*groups), strict=True))
    return Values(name, base, new, quality_of(scaled, share))


def _minus(value: Value, other: Value) -> Value:
    """Subtract values of any size. Integers stay exact."""
    if max(abs(value), abs(other)) < _LARGEST_FLOAT:
        return value - other
    return round(value) - round(other)


def _mean(values: Sequence[Value]) -> Value:
    """Average values of any size. Where a float has no digit left for a fraction, round it."""
    if max(map(abs, values)) < 2**53:
        return fmean(values)
    return round(sum(map(Fraction, values)) / len(values))


def _failure_change(pair: Pair, rules: Rules) -> Change:
    if pair.new.status == "wrong" != pair.base.status:
        return "broken"
    if pair.base.status == "absent" and pair.new.status == "error":
        return "broken"
    if pair.base.status == "skipped" != pair.new.status:  # nothing is known of the base
        return "inconclusive"
    if pair.base.status != "ok":
        return "fixed" if pair.new.status == "ok" else "failing"
    # A base that was this close to the time limit can miss it by chance.
    margin = (1 + rules.threshold) * (1 + max(rules.drift or 0, PROCESS_NOISE))
    close = pair.new.status == "timeout" and pair.base.timeout_share * margin >= 1
    return "inconclusive" if close or pair.new.status == "skipped" else "broken"


def _cost_change(ratio: CostRatio | None, rules: Rules) -> Change:
    if ratio is None:
        return "inconclusive"
    limit = 1 + rules.threshold
    if ratio.differs and ratio.low > limit:
        return "slower"
    if ratio.differs and ratio.high < 1 / limit:
        return "faster"
    low, high = ratio.low, ratio.high
    # Drift alone is wider than most thresholds, so separate runs can only be said to look alike,
    # and only if they are exact enough to show a doubling.
    if rules.drift is not None and high / ratio.estimate * limit < max(2, limit**2):
        low = high = ratio.estimate
    return "same" if 1 / limit <= low and high <= limit else "inconclusive"


def _peaks(pairs: Sequence[Pair]) -> tuple[int, int] | None:
    both = [(pair.base.peak_bytes, pair.new.peak_bytes) for pair in pairs]
    known = [(base, new) for base, new in both if base is not None and new is not None]
    if not known:
        return None
    return round(fmean(base for base, _ in known)), round(fmean(new for _, new in known))


def _clearly_more(base: int, new: int, rules: Rules) -> bool:
    return new - base > max(_MEMORY_BYTES, base * max(_MEMORY_SHARE, rules.threshold))


def nothing_compared(causes: Sequence[str], cells: Sequence[CellChange] = ()) -> InputError:
    """Make the error for a comparison that had no chance to fail, from the likeliest cause."""
    for cell in cells:
        if cell.failure and (base := cell.failure.base).status not in ("ok", "absent"):
            causes = [f"{cell.key.algorithm} fails at the base ({base.message})", *causes]
    return InputError(f"nothing could be compared: {causes[0]}")
