"""Deciding how each cell has changed, from what two versions did on the same instances."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from statistics import fmean, geometric_mean
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ...core.errors import InputError
from ..results.reasons import Status
from ..results.records import FILE, PROCESS_NOISE, Better, Metric, Value

ALPHA = 0.05  # the chance that any interval of a gate misses its true ratio
FIRST_LOOK: dict[Metric, int] = {"time": 4, "instructions": 2}  # rounds before a change is named
COUNT_MARGIN = 0.005  # by how much the counts of two processes may differ for the same work

_VALUE_ALPHA = 0.01  # values have no threshold to absorb chance, so their test is stricter
_LEAST_SPREAD = 0.5  # assumed of whole numbers, which may agree a few times by chance
_LARGEST_FLOAT = 2**500  # a larger value is kept as an integer, so that no sum overflows

Quality = Literal["worse", "perhaps worse", "no worse"]


class Totals(NamedTuple):
    """What each version spent in all, on the labellings that both got."""

    base: float
    new: float
    calls: int = 1  # of each version


class CostRatio(NamedTuple):
    """The new cost over the base cost, with its interval."""

    estimate: float
    low: float
    high: float
    differs: bool  # the interval leaves out 1, and rests on enough processes


def error_share(rounds: int, metric: Metric) -> float:
    """Give the share of an error rate that the test after some rounds may use.

    The shares of all tests add up to one, so the rounds may stop at any time.

    >>> round(sum(error_share(rounds, "time") for rounds in range(1, 10_000)), 3)
    1.0
    """
    first = FIRST_LOOK[metric]
    return first / (rounds * (rounds + 1)) if rounds >= first else 0.0


def timed_ratio(rounds: Sequence[Sequence[Totals]], cells: int) -> CostRatio:
    """Give Student's interval, from the totals of each pair of processes on each instance.

    The error rate is divided among the `cells` (Bonferroni), so that all intervals hold together.

    >>> rounds = [[Totals(100, new)] for new in (124, 125, 126, 125)]
    >>> [round(ratio, 2) for ratio in timed_ratio(rounds, cells=1)[:3]]
    [1.25, 1.23, 1.27]
    """
    totals, alpha = np.array(rounds), ALPHA * error_share(len(rounds), "time") / cells
    return _around(_log_ratio(totals.sum(axis=0)), _margin(_pseudo_values(totals), alpha))


def counted_ratio(rounds: Sequence[Sequence[Sequence[Totals]]], cells: int) -> CostRatio:
    """Give an interval, from the totals of each pair of processes, turn and instance.

    Counts hardly differ between processes, so the turns are the evidence. The interval is widened
    by what processes may differ by, and a change must show in two pairs of them.
    """
    turns = np.array([*chain(*rounds)])
    alpha = ALPHA / (len(rounds) * (len(rounds) + 1)) / cells
    by_round = [_log_ratio(np.sum(totals, axis=0)) for totals in rounds]
    margin = _margin(_pseudo_values(turns), alpha) + max(COUNT_MARGIN, 3 * _error(by_round))
    ratio = _around(_log_ratio(turns.sum(axis=0)), margin)
    return ratio._replace(differs=ratio.differs and len(rounds) >= FIRST_LOOK["instructions"])


def _log_ratio(instances: NDArray[np.float64]) -> float:
    """Average the logarithm of new over base, given a row of `Totals` for each instance."""
    return float(np.log(instances[:, 1] / instances[:, 0]).mean())


def _pseudo_values(units: NDArray[np.float64]) -> list[float]:
    """Give Tukey's jackknife values, whose standard error is that of the log-ratio of all units.

    Units of equal cost give nearly their own log-ratios. A costly unit counts for more.
    """
    count = len(units)
    if count < 2:
        return [0.0]
    whole = _log_ratio(units.sum(axis=0))
    without = (_log_ratio(np.delete(units, unit, axis=0).sum(axis=0)) for unit in range(count))
    return [count * whole - (count - 1) * rest for rest in without]


def drifting_ratio(
    instances: Sequence[float],
    within: float,
    between: float,
    freedom: float,
    drift: float,
    cells: int,
) -> CostRatio:
    """Give an interval from one log-ratio for each instance that two separate runs share.

    `within` and `between` are the errors of their mean that come from the samples and from the
    processes. The drift of the machine is the same for all instances, so they cannot show it.
    It is taken as one more random error, which exceeds `drift` with the chance `ALPHA`.
    """
    error = math.hypot(max(_error(instances), within), between)
    margin = math.hypot(_quantile(freedom, ALPHA / cells) * error, math.log1p(drift))
    return _around(fmean(instances), margin)


def quality_of(rounds: Sequence[Sequence[float]], share: float) -> Quality:
    """Tell whether answers have got worse, from what each call lost, grouped by process.

    The loss must stand out from the spread between calls and from that between processes. `share`
    is this test's part of the error rate.

    >>> quality_of([[1, 1, 1, 1]] * 4, 0.2), quality_of([[1, -2, 0, 2]] * 4, 0.2)
    ('worse', 'no worse')
    """
    losses, means = [*chain(*rounds)], [fmean(group) for group in rounds]
    loss, alpha = fmean(losses), _VALUE_ALPHA * share
    if loss <= max(2 * _error(losses), 1e-9):
        return "no worse"
    is_whole = all(float(lost).is_integer() for lost in losses)
    least = _LEAST_SPREAD / math.sqrt(len(losses)) if is_whole else 0.0
    is_clear = loss > max(_margin(means, alpha), _margin(losses, alpha, least))
    return "worse" if is_clear else "perhaps worse"


def _margin(values: Sequence[float], alpha: float, least_error: float = 0.0) -> float:
    """Give half the width of Student's interval for the mean."""
    if len(values) < 2 or alpha == 0:
        return math.inf
    return _quantile(len(values) - 1, alpha) * max(_error(values), least_error)


def _quantile(freedom: float, alpha: float) -> float:
    return -float(stdtrit(freedom, alpha / 2))


def _error(values: Sequence[float]) -> float:
    """Give the standard error of the mean, or 0 for a single value."""
    count = len(values)
    return math.dist(values, [fmean(values)] * count) / math.sqrt(max(count * (count - 1), 1))


def _around(centre: float, margin: float) -> CostRatio:
    margin = min(margin, 100.0)  # as good as unbounded, and no overflow
    estimate, low, high = (math.exp(centre + side * margin) for side in (0, -1, 1))
    return CostRatio(estimate, low, high, abs(centre) > margin)


Change = Literal[
    "slower", "faster", "same", "inconclusive",  # about the cost
    "worse",  # about the values of the answers
    "broken", "fixed", "failing",  # it fails now, it failed at the base, or both
]  # fmt: skip

_THRESHOLDS: dict[Metric, float] = {"time": 0.1, "instructions": 0.02}

# Resident memory moves by whole pages, some of them huge, so a rise must be large in both senses.
_MEMORY_SHARE = 0.25
_MEMORY_BYTES = 4 * 2**20
_SEVERITY: tuple[Change, ...] = ("broken", "inconclusive", "failing", "fixed")


class CellKey(NamedTuple):
    """Names a cell: an algorithm on the instances of one family and size."""

    algorithm: str
    generator: str
    params: str
    n: int | None
    data: str = ""  # the parameters of the vertex data

    @property
    def instances(self) -> str:
        """The family, the size and the parameters of the data, as text."""
        data = self.data and f"data {self.data}"
        if self.generator == FILE:
            return ", ".join(filter(None, (self.params, data)))
        size = "" if self.n is None else f"n = {self.n:,}"
        return ", ".join(filter(None, (self.family, size, data)))

    @property
    def family(self) -> str:
        """The generator with its parameters, as ``-g`` takes it."""
        return ":".join(filter(None, (self.generator, self.params)))

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.instances}"


@dataclass(frozen=True)
class Observation:
    """What one version did on one instance."""

    status: Status
    cost: float = 0.0  # of a call, in the unit of the metric
    peak_bytes: float | None = None
    message: str = ""
    timeout_share: float = 0.0  # how much of the new version's time limit a call took


class Pair(NamedTuple):
    """What both versions did on one instance."""

    seed: int
    base: Observation
    new: Observation

    @property
    def ok(self) -> bool:
        """Whether both were right."""
        return self.base.status == self.new.status == "ok"


@dataclass(frozen=True)
class Values:
    """The mean values of both versions' answers, such as the colours used."""

    name: str
    base: Value
    new: Value
    quality: Quality


@dataclass(frozen=True)
class Hotspot:
    """A function whose own cost has grown, without that of the functions that it calls."""

    function: str  # empty for code without symbols
    file: str  # by its path in the repository, if it is there
    line: int  # 0 if it is unknown
    base: float  # for each call of the algorithm
    new: float
    metric: Metric


@dataclass(frozen=True)
class Rules:
    """What counts as a change."""

    threshold: float
    metric: Metric = "time"
    drift: float | None = None  # between separate runs; None where the versions took turns

    @classmethod
    def of(cls, metric: Metric, threshold: float | None, drift: float | None = None) -> "Rules":
        """Take the metric's own threshold unless one is given."""
        return cls(_THRESHOLDS[metric] if threshold is None else threshold, metric, drift)


@dataclass(frozen=True)
class CellChange:
    """A cell's change, with the figures of the instances on which both versions were right."""

    key: CellKey
    change: Change
    instances: int = 0
    rounds: int = 0  # each with a new pair of processes
    ratio: CostRatio | None = None
    costs: tuple[float, float] | None = None  # the base's and the new one's geometric mean
    peak_bytes: tuple[int, int] | None = None  # their means
    more_memory: bool = False
    values: Values | None = None
    failure: Pair | None = None  # the instance that matters most, if either failed on any
    accepted: bool = False  # it has changed for the worse, and the user allows that
    hotspots: Sequence[Hotspot] = ()  # of a slower cell
    hotspots_note: str = ""  # what the profiler could not see
    repeat: Sequence[str] = ()  # lines on how to see a failure again, of which a command is last

    @property
    def regression(self) -> bool:
        """Whether this cell fails the gate."""
        is_bad = self.change in ("slower", "worse", "broken") or self.more_memory
        return is_bad and not self.accepted

    @property
    def compared(self) -> bool:
        """Whether this cell could have failed the gate."""
        return self.regression or self.instances > 0

    @property
    def is_step(self) -> bool:
        """Whether it has clearly changed, for the better or the worse."""
        return self.regression or self.change in ("faster", "fixed")

    def is_suspicious(self, threshold: float) -> bool:
        """Tell whether it looks like a regression, with too little evidence to fail the gate."""
        looks_slower = self.ratio is not None and self.ratio.estimate > 1 + threshold
        return not (self.regression or self.accepted) and (looks_slower or self.perhaps_worse)

    @property
    def perhaps_worse(self) -> bool:
        """Whether its answers look worse, with too little evidence."""
        return self.values is not None and self.values.quality == "perhaps worse"


@dataclass(frozen=True)
class Comparison:
    """The cells of two versions, and what a reader must know beside them."""

    base: str
    new: str
    rules: Rules
    cells: Sequence[CellChange]
    added: Sequence[str] = ()  # algorithms and generators
    removed: Sequence[str] = ()
    warnings: Sequence[str] = ()  # where like was not compared with like
    notes: Sequence[str] = ()
    unseen_files: Sequence[str] = ()  # tracked files that differ, but were not seen to be used

    @property
    def regression(self) -> bool:
        """Whether any cell fails the gate."""
        return any(cell.regression for cell in self.cells)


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
    return CellChange(key, change, len(right), rounds, ratio, costs, peaks, more, values, failure)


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
        if cell.failure and (base := cell.failure.base).status != "ok":
            causes = [f"{cell.key.algorithm} fails at the base ({base.message})", *causes]
    return InputError(f"nothing could be compared: {causes[0]}")


def differences(base: Mapping[str, object], new: Mapping[str, object]) -> str:
    """Spell out the entries that differ.

    >>> differences({"numpy": 2.1, "scipy": 1.14}, {"numpy": 2.2, "scipy": 1.14, "igraph": 1})
    'numpy 2.1 → 2.2, igraph none → 1'
    """
    changed = [key for key in {**base, **new} if base.get(key) != new.get(key)]
    return ", ".join(f"{k} {base.get(k, 'none')} → {new.get(k, 'none')}" for k in changed)
