"""The records of a comparison: what two versions did, and how each cell has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..results.reasons import Status
from ..results.records import FILE, Metric, Value
from .intervals import CostRatio, Quality

Change = Literal[
    "slower", "faster", "same", "inconclusive",  # about the cost
    "worse",  # about the values of the answers
    "broken", "fixed", "failing",  # it fails now, it failed at the base, or both
]  # fmt: skip

_THRESHOLDS: dict[Metric, float] = {"time": 0.1, "instructions": 0.02}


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

    status: Status | Literal["absent"]  # the last if the version lacks the algorithm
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
    acceptable: bool = False  # it has changed for the worse in a way that a user could allow
    reason: str = ""  # for which the suite accepts it
    less_memory: bool = False

    @property
    def verdict(self) -> str:
        """The one name for its change, which is that of its memory if nothing weighs more."""
        if self.more_memory and self.change not in ("slower", "worse", "broken"):
            return "more memory"
        if self.less_memory and self.change in ("same", "inconclusive"):
            return "less memory"
        return self.change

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
        return self.regression or self.verdict in ("faster", "fixed", "less memory")

    def is_suspicious(self, threshold: float) -> bool:
        """Tell whether it looks like a regression, with too little evidence to fail the gate."""
        looks_slower = self.ratio is not None and self.ratio.estimate > 1 + threshold
        return not (self.regression or self.accepted) and (looks_slower or self.perhaps_worse)

    @property
    def perhaps_worse(self) -> bool:
        """Whether its answers look worse, with too little evidence."""
        return self.values is not None and self.values.quality == "perhaps worse"


@dataclass(frozen=True)
class SuiteEdit:
    """How the file of a suite differs from the base's."""

    file: str  # by its path in the repository
    differences: Sequence[str] = ()  # of all keys but `accept`
    accept: Mapping[str, str] = field(default_factory=dict)  # the entries that the base lacks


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
    suite: SuiteEdit | None = None  # None if the suite is no file of the repository

    @property
    def regression(self) -> bool:
        """Whether any cell fails the gate."""
        return any(cell.regression for cell in self.cells)


def differences(base: Mapping[str, object], new: Mapping[str, object]) -> str:
    """Spell out the entries that differ.

    >>> differences({"numpy": 2.1, "scipy": 1.14}, {"numpy": 2.2, "scipy": 1.14, "igraph": 1})
    'numpy 2.1 → 2.2, igraph none → 1'
    """
    changed = [key for key in {**base, **new} if base.get(key) != new.get(key)]
    return ", ".join(f"{k} {base.get(k, 'none')} → {new.get(k, 'none')}" for k in changed)
