"""Names and numbers as every section of a report writes them."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...bench.results.merge import Study
from ...bench.results.reasons import FINDINGS
from ...bench.results.records import FILE, Metric
from ...core.units import format_bytes, format_seconds
from ..document import Entry, Tone

GAP = "gap: a heuristic's mean distance from the optimum"
UNPROVEN = "~ no optimum is known: answers are valid, and gaps are to the best of them"
SMALLEST_MEMORY = 2**20  # bytes; the kernel counts resident pages in batches

_SEVERAL_CORES = 1.25  # CPU time over elapsed time
_MARKS = {  # by the column that calls for it
    "self_reported": ("*", "self-reported: the program's own timing, without start-up and parsing"),
    "ever_wrong": ("!", "gave a wrong answer somewhere, so it is not compared"),
    "beaten": ("?", "claims to be exact, but a valid answer is better; it counts as a heuristic"),
    "first_call": ("^", "the first call: a repeated one was far faster, so it may keep answers"),
    "several_cores": ("+", "used more than one core; its time is the elapsed time"),
}


def format_count(amount: float) -> str:
    """Give three significant digits of a large count.

    >>> format_count(999.7), format_count(12_345_678)
    ('1.00 k', '12.3 M')
    """
    amount = float(f"{amount:.3g}")
    power = min(max(len(f"{amount:.0f}") - 1, 0) // 3, 4)
    digits = f"{amount / 1000**power:#.3g}".rstrip(".")
    return f"{digits} {' kMGT'[power]}" if power else f"{amount:.0f}"


class Unit(NamedTuple):
    """How a report names and writes a cost."""

    noun: str
    write: Callable[[float], str]


UNITS: dict[Metric, Unit] = {
    "time": Unit("time", format_seconds),
    "instructions": Unit("instructions", format_count),
}


@dataclass(frozen=True)
class Names:
    """How a report labels a study's families, algorithms and figures."""

    shared: str  # the parameters of every generated family, if they are the same
    families: dict[str, str]  # the label of each family, in the order of showing
    machines: int
    unit: Unit
    values: dict[str, str]  # what the value of an answer counts, by problem
    marks: dict[str, set[str]]  # for each key of `_MARKS`, the algorithms that have it

    @classmethod
    def of(cls, study: Study) -> "Names":
        """Choose the labels for a study. They leave out what all its rows have in common."""
        known = study.rows.drop_duplicates("family")
        generated = known[known["generator"] != FILE]
        params = set(generated["params"])
        shared = params.pop() if len(params) == 1 else ""
        labels = dict(
            zip(generated["family"], generated["generator" if shared else "family"], strict=True)
        )
        files = set(known["family"]) - set(labels)
        order = [*sorted(labels, key=natural), *sorted(files, key=natural)]
        families = {family: labels.get(family, family) for family in order}
        machines, unit = study.rows["machine"].nunique(), UNITS[study.metric]
        return cls(shared, families, machines, unit, study.value_names, _marks(study.rows))

    def entry(self, label: str, algorithms: Collection[str]) -> Entry:
        """Mark the label of some algorithms with what a reader must know of their figures."""
        keys = self._keys(algorithms)
        text = f"{label} {''.join(_MARKS[key][0] for key in keys)}" if keys else label
        return Entry(text, tone="bad" if {"ever_wrong", "beaten"} & set(keys) else "plain")

    def notes(self, algorithms: Iterable[str]) -> list[str]:
        """Explain the marks of these algorithms."""
        return [" ".join(_MARKS[key]) for key in self._keys(set(algorithms))]

    def _keys(self, algorithms: Collection[str]) -> list[str]:
        return [key for key, marked in self.marks.items() if not marked.isdisjoint(algorithms)]

    def title(self, subject: str, machine: str, *, generated: bool = False) -> str:
        """Add to a title what its table holds fixed."""
        title = f"{subject}, {self.shared}" if generated and self.shared else subject
        return f"{title}, on {machine}" if self.machines > 1 else title


def _marks(rows: pd.DataFrame) -> dict[str, set[str]]:
    cores = rows.groupby(["algorithm", "family", "n"])["cores"].transform("median")
    rows = rows.assign(several_cores=cores > _SEVERAL_CORES)
    return {key: set(rows["algorithm"][rows[key]]) for key in _MARKS}


def records(frame: pd.DataFrame) -> list[Any]:
    """Give a frame's rows with their columns as attributes, and None for what is missing."""
    return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False))


def natural(text: str) -> list[tuple[str, float]]:
    """Make a key that sorts the numbers in a text by value.

    >>> sorted(["degree=32", "degree=8"], key=natural)
    ['degree=8', 'degree=32']
    """
    return [(word, float(digits or -1)) for word, digits in re.findall(r"(\D*)(\d+\.?\d*|$)", text)]


def short(algorithm: str) -> str:
    """Leave the problem out of an algorithm's name."""
    return algorithm.partition("/")[2] or algorithm


def rank_entry(row: Any) -> Entry:
    """Give a rank, with = if it is shared."""
    if row.rank is None:
        return Entry("–", tone="muted")
    if row.tied:
        return Entry(f"={row.rank}", row.rank)
    return Entry(str(row.rank), row.rank, "best" if row.rank == 1 else "plain")


def status_tone(status: str) -> Tone:
    """Choose how loudly to show a status that is not ok."""
    return "bad" if status in FINDINGS else "muted" if status == "skipped" else "warning"


def format_gap(gap: float, *, absolute: bool, proven: bool) -> str:
    """Write a share, or an absolute difference. With no known optimum, it starts with ~.

    >>> [format_gap(gap, absolute=False, proven=True) for gap in (0, 0.00004, -0.028, 1.5)]
    ['0%', '+0.004%', '-2.8%', '+150%']
    >>> format_gap(229, absolute=True, proven=False)
    '~+229'
    """
    if absolute:
        text = f"{'+' if gap > 0 else ''}{mean_value(gap)}"
    elif gap == 0:
        text = "0%"
    elif abs(gap) < 0.001:
        text = f"{100 * gap:+.1g}%"
    else:
        text = f"{gap:+,.1%}" if abs(gap) < 0.1 else f"{gap:+,.0%}"
    return text if proven else f"~{text}"


def format_memory(size: float) -> str:
    """Write a peak of memory with no more precision than the kernel gives.

    >>> format_memory(200_000), format_memory(3.4 * 2**20), format_memory(3 * 2**29)
    ('< 1 MiB', '3 MiB', '1.50 GiB')
    """
    if size < SMALLEST_MEMORY:
        return "< 1 MiB"
    return f"{size / 2**20:.0f} MiB" if size < 2**30 else format_bytes(size)


def mean_value(value: float) -> str:
    """Write a mean: whole from 1,000 on, and below that to four digits.

    >>> mean_value(17.3333), mean_value(12345.6), mean_value(3.0)
    ('17.33', '12,346', '3')
    """
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def factor(ratio: float) -> str:
    """Write a ratio with no more digits than noise leaves it.

    >>> factor(1.04), factor(9.96), factor(12345.6), factor(0.0123)
    ('1.0', '10', '12,300', '0.012')
    """
    if ratio < 0.95:
        return f"{ratio:.2g}"
    return f"{ratio:.1f}" if ratio < 9.95 else f"{float(f'{ratio:.3g}'):,.0f}"


def number(value: float) -> str:
    """Write a count in full, and anything else to six digits."""
    return f"{value:,.0f}" if float(value).is_integer() else f"{value:,.6g}"


def extent(low: float, high: float) -> str:
    """Write a range, or one number if that is all it holds."""
    return number(low) if low == high else f"{number(low)}–{number(high)}"


def count(amount: int, noun: str, plural: str = "") -> str:
    """Write an amount with its noun."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], noun: str, plural: str = "", most: int = 3) -> str:
    """Name a few things, or count many.

    >>> listed("ab", "letter"), listed("abcd", "letter")
    ('a, b', '4 letters')
    """
    distinct = sorted(set(names), key=natural)
    return ", ".join(distinct) if len(distinct) <= most else count(len(distinct), noun, plural)
