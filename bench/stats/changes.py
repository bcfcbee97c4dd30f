"""From the readings of two versions to a verdict for each cell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import Literal, NamedTuple

from ...core.errors import InputError
from ..results.reasons import Status
from ..results.records import PROCESS_NOISE
from .ratios import Change

Verdict = Literal[
    "slower", "faster", "same", "inconclusive",  # about the time
    "broken", "fixed", "failing",  # it fails now, it failed at the base, or both
]  # fmt: skip

# Resident memory moves by whole pages, some of them huge, so a rise must be large in both senses.
_MEMORY_SHARE = 0.25
_MEMORY_BYTES = 4 * 2**20


class Subject(NamedTuple):
    """What a cell is about: an algorithm on the instances of one family and size."""

    algorithm: str
    generator: str
    params: str
    n: int | None


@dataclass(frozen=True)
class Reading:
    """What one version did on one instance."""

    status: Status
    seconds: float = math.nan
    peak_bytes: float | None = None
    message: str = ""


class Match(NamedTuple):
    """Both versions on one instance."""

    seed: int
    base: Reading
    new: Reading

    @property
    def timed(self) -> bool:
        """Whether both were right."""
        return self.base.status == self.new.status == "ok"

    @property
    def log_ratio(self) -> float:
        """The logarithm of the new time over the base time."""
        return math.log(self.new.seconds / self.base.seconds)


@dataclass(frozen=True)
class Rules:
    """What counts as a change."""

    threshold: float
    timeout: float  # that the new version had for a call
    drift: float | None = None  # between separate runs; None where the versions took turns


@dataclass(frozen=True)
class Cell:
    """A verdict, with the figures of the instances on which both versions were right."""

    subject: Subject
    verdict: Verdict
    instances: int = 0
    pairs: int = 0  # of processes
    change: Change | None = None
    seconds: tuple[float, float] | None = None  # the base's and the new one's geometric mean
    peak_bytes: tuple[int, int] | None = None  # their means
    more_memory: bool = False
    failure: Match | None = None  # the instance that matters most, if either failed on any

    @property
    def regression(self) -> bool:
        """Whether this cell fails the gate."""
        return self.verdict in ("slower", "broken") or self.more_memory

    @property
    def compared(self) -> bool:
        """Whether this cell could have failed the gate."""
        return self.regression or self.instances > 0


@dataclass(frozen=True)
class Comparison:
    """The cells of two versions, and what a reader must know beside them."""

    base: str
    new: str
    rules: Rules
    cells: Sequence[Cell]
    added: Sequence[str] = ()  # algorithms and generators
    removed: Sequence[str] = ()
    warnings: Sequence[str] = ()  # where like was not compared with like
    notes: Sequence[str] = ()

    @property
    def regression(self) -> bool:
        """Whether any cell fails the gate."""
        return any(cell.regression for cell in self.cells)


def judge(
    subject: Subject, matches: Sequence[Match], change: Change | None, pairs: int, rules: Rules
) -> Cell:
    """Decide a cell, given the change over its timed matches if there is one yet."""
    timed = [match for match in matches if match.timed]
    failed = [match for match in matches if not match.timed]
    failure = min(failed, key=lambda match: _GRAVITY.index(_fate(match, rules)), default=None)
    fate = failure and _fate(failure, rules)
    if fate and not timed:
        return Cell(subject, fate, failure=failure)
    verdict = "broken" if fate == "broken" else _speed(change, rules)
    if fate == "inconclusive" and verdict != "slower":
        verdict = fate
    seconds = (
        geometric_mean(match.base.seconds for match in timed),
        geometric_mean(match.new.seconds for match in timed),
    )
    peaks = _peaks(timed)
    more = bool(change and peaks and _clearly_more(*peaks, rules))
    return Cell(subject, verdict, len(timed), pairs, change, seconds, peaks, more, failure)


_GRAVITY: tuple[Verdict, ...] = ("broken", "inconclusive", "failing", "fixed")


def _fate(match: Match, rules: Rules) -> Verdict:
    if match.base.status != "ok":
        return "fixed" if match.new.status == "ok" else "failing"
    # A base that only just met the time limit can miss it by luck.
    margin = (1 + rules.threshold) * (1 + max(rules.drift or 0, PROCESS_NOISE))
    close = match.new.status == "timeout" and match.base.seconds * margin >= rules.timeout
    return "inconclusive" if close or match.new.status == "skipped" else "broken"


def _speed(change: Change | None, rules: Rules) -> Verdict:
    if change is None:
        return "inconclusive"
    limit = 1 + rules.threshold
    if change.low > limit:
        return "slower"
    if change.high < 1 / limit:
        return "faster"
    # Drift alone is wider than most thresholds, so separate runs can only be said to look alike.
    span = change if rules.drift is None else [change.ratio]
    return "same" if 1 / limit <= min(span) and max(span) <= limit else "inconclusive"


def _peaks(timed: Sequence[Match]) -> tuple[int, int] | None:
    both = [(match.base.peak_bytes, match.new.peak_bytes) for match in timed]
    known = [(base, new) for base, new in both if base is not None and new is not None]
    if not known:
        return None
    return round(fmean(base for base, _ in known)), round(fmean(new for _, new in known))


def _clearly_more(base: int, new: int, rules: Rules) -> bool:
    return new - base > max(_MEMORY_BYTES, base * max(_MEMORY_SHARE, rules.threshold))


def nothing_compared(causes: Sequence[str], cells: Sequence[Cell] = ()) -> InputError:
    """Make the error for a comparison that had no chance to fail, from the likeliest cause."""
    for cell in cells:
        if cell.failure and (base := cell.failure.base).status != "ok":
            causes = [f"{cell.subject.algorithm} fails at the base ({base.message})", *causes]
    return InputError(f"nothing could be compared: {causes[0]}")


def differences(base: Mapping[str, object], new: Mapping[str, object]) -> str:
    """Spell out the entries that differ.

    >>> differences({"numpy": 2.1, "scipy": 1.14}, {"numpy": 2.2, "scipy": 1.14, "igraph": 1})
    'numpy 2.1 → 2.2, igraph none → 1'
    """
    changed = [key for key in {**base, **new} if base.get(key) != new.get(key)]
    return ", ".join(f"{k} {base.get(k, 'none')} → {new.get(k, 'none')}" for k in changed)
