"""Names and numbers as every section of a report writes them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, Context
from typing import TYPE_CHECKING, NamedTuple

from ...bench.results.reasons import FINDINGS
from ...bench.results.records import FILE, SMALLEST_MEMORY, Metric, Value
from ...core.units import format_bytes, format_seconds
from ..document import Entry, Tone

if TYPE_CHECKING:  # it loads pandas, which a gate's report does not need
    from ...bench.results.merge import Study
    from ...bench.stats.measures import Measure
    from ...bench.stats.summary import Cell

FEW_CALLS = "The calls are too few to show how their values vary: give --repeats or --calls 5."
GAP = "gap: a heuristic's mean distance from the optimum"

_MOST_DIGITS = 24  # a longer integer is rounded in a table; the exports have all of it
_SEVERAL_CORES = 1.25  # CPU time over elapsed time
_MARKS = {  # by the column that calls for it
    "self_reported": ("*", "self-reported: the program's own timing, without start-up and parsing"),
    "ever_wrong": ("!", "gave a wrong answer somewhere, so it is not compared"),
    "beaten": ("?", "claims to be exact, but a valid answer is better; it counts as a heuristic"),
    "disputed": ("#", "disagrees with another exact algorithm, so neither is ranked"),
    "first_call": ("^", "the first call: a repeated one was far faster, so it may keep answers"),
    "several_cores": ("+", "used more than one core; its time is the elapsed time"),
    "concurrent": (
        "&",
        "ran several threads or processes, so its time may include the machine's load",
    ),
    "given": ("@", "is given {}, untimed; it is ranked only among those that are given the same"),
    "own_input": ("$", "its input comes from the user's own function {}, which is not timed"),
}
_OF_VALUES = ("ever_wrong", "beaten", "disputed", "given", "own_input")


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
    column: str  # in an export


UNITS: dict[Metric, Unit] = {
    "time": Unit("time", format_seconds, "seconds"),
    "instructions": Unit("instructions", format_count, "instructions"),
}


@dataclass(frozen=True)
class Labels:
    """How a report labels a study's families, algorithms and figures."""

    shared: str  # the parameters of every generated family, if they are the same
    families: dict[str, str]  # the label of each family, in the order of showing
    machines: int
    unit: Unit  # of the time
    y: Unit  # of the report's measure
    values: dict[str, str]  # what the value of an answer counts, by problem
    marks: dict[str, set[str]]  # for each key of `_MARKS`, the algorithms that have it
    details: dict[tuple[str, str], str]  # what a mark's note names, by its key and the algorithm

    @classmethod
    def of(cls, study: Study, y: Measure) -> Labels:
        """Choose the labels for a study. They leave out what all its rows have in common."""
        columns = ["family", "generator", "params", "source"]
        known = study.rows[columns].drop_duplicates("family").to_numpy().tolist()
        known.sort(key=lambda family: (family[1] == FILE, natural(family[0])))
        params = {params for _, generator, params, _ in known if generator != FILE}
        shared = params.pop() if len(params) == 1 else ""
        families = {
            family: generator + family.removeprefix(source)
            if shared and generator != FILE
            else family
            for family, generator, _, source in known
        }
        machines, unit = study.rows["machine"].nunique(), UNITS[study.metric]
        of_y = unit if y.is_time else Unit(y.noun, _WRITERS[y.unit], y.name)
        values, marks = study.value_names, _marks(study)
        return cls(shared, families, machines, unit, of_y, values, marks, _details(study))

    def entry(self, label: str, algorithms: Collection[str]) -> Entry:
        """Mark the label of some algorithms with what a reader must know of their figures."""
        keys = self._keys(algorithms)
        text = f"{label} {''.join(_MARKS[key][0] for key in keys)}" if keys else label
        return Entry(text, tone="bad" if {"ever_wrong", "beaten"} & set(keys) else "plain")

    def for_values(self) -> Labels:
        """Leave out the marks that concern only times."""
        return replace(self, marks={key: self.marks[key] for key in _OF_VALUES})

    def notes(self, algorithms: Iterable[str]) -> list[str]:
        """Explain the marks of these algorithms."""
        names, notes = set(algorithms), []
        for key in self._keys(names):
            mark, meaning = _MARKS[key]
            details = sorted({self.details.get((key, name), "") for name in names} - {""})
            notes.append(f"{mark} {meaning.format(' or '.join(details))}")
        return notes

    def _keys(self, algorithms: Collection[str]) -> list[str]:
        return [key for key, marked in self.marks.items() if not marked.isdisjoint(algorithms)]

    def title(self, subject: str, machine: str, *, generated: bool = False) -> str:
        """Add to a title what its table holds fixed."""
        title = f"{subject}, {self.shared}" if generated and self.shared else subject
        return f"{title}, on {machine}" if self.machines > 1 else title


def _marks(study: Study) -> dict[str, set[str]]:
    rows = study.rows
    cores = rows.groupby(["algorithm", "family", "n"])["cores"].transform("median")
    flags = {key: rows[key].astype(bool) for key in _MARKS if key in rows}
    flags["several_cores"] = cores > _SEVERAL_CORES
    flags["concurrent"] = rows["concurrent"] & (study.metric == "time")
    return {key: set(rows["algorithm"][flags[key]].unique()) for key in _MARKS}


def _details(study: Study) -> dict[tuple[str, str], str]:
    details: dict[tuple[str, str], str] = {}
    for key in ("given", "own_input"):
        rows = study.rows[study.rows[key] != ""].sort_values(key)
        details |= {
            (key, name): own for name, own in zip(rows["algorithm"], rows[key], strict=True)
        }
    return details


def caption(cells: Sequence[Cell], labels: Labels) -> str:
    """Say what the figures of some cells are, and over what a group pools them."""
    first = cells[0]
    averages = " or ".join(sorted({cell.average for cell in cells})).capitalize()
    text = f"{averages} {labels.y.noun} per {'graph' if first.kind == 'generate' else 'call'}"
    if not first.group:
        return text
    return f"{text}, {coverage([cell.instances for cell in cells], first.pooled)}"


def coverage(instances: Sequence[int], pooled: Sequence[tuple[str, int]]) -> str:
    """Say how many instances each figure covers, and in which variables those differ.

    >>> coverage([12, 12], [("k", 2), ("n", 3)])
    'over 12 instances with 2 values of k and 3 sizes'
    """
    least, most = min(instances), max(instances)
    text = f"over {extent(least, most)} {'instance' if most == 1 else 'instances'}"
    nouns = {"n": "sizes", "generator": "generators", "family": "families", "file": "files"}
    parts = [f"{amount} {nouns.get(name, f'values of {name}')}" for name, amount in pooled]
    return f"{text} with {'up to ' * (least < most)}{joined(parts)}" if parts else text


def joined(parts: Sequence[str]) -> str:
    """Join some words with commas and a last "and"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def unproven_note(
    unproven: int, instances: int, *, optimises: bool = True, bounded: int = 0
) -> str:
    """Explain the mark ~, for a problem that has an optimum or for another."""
    where = f"{unproven:,} of {count(instances, 'instance')}"
    if not optimises:
        return f"~ the value is not proved for {where}"
    if not bounded:
        meaning = "answers there are valid, and gaps are to the best of them"
    elif bounded >= unproven:
        meaning = "gaps there are to the bound, so the optimum may be nearer"
    else:
        meaning = f"gaps are to the bound on {bounded:,}, and elsewhere to the best answer, if any"
    return f"~ no optimum is known for {where}: {meaning}"


def contradict(means: Iterable[tuple[Value, float]]) -> bool:
    """Tell whether mean values are in another order than their gaps, given as pairs.

    Large instances outweigh the others in a mean value, but not in a mean gap.

    >>> contradict([(500, 0.1), (510, 0.2)]), contradict([(510, 0.1), (500, 0.2)])
    (False, True)
    """
    values = [value for value, _ in sorted(means, key=lambda mean: (round(mean[1], 12), mean[0]))]
    return values != sorted(values)


def natural(text: str) -> list[tuple[str, float]]:
    """Make a key that sorts the numbers in a text by value.

    >>> sorted(["degree=32", "degree=8"], key=natural)
    ['degree=8', 'degree=32']
    """
    parts = re.findall(r"(\D*)(\d+(?:,\d{3}\b)*\.?\d*|$)", text)
    return [(word, float(digits.replace(",", "") or -1)) for word, digits in parts]


def short(algorithm: str) -> str:
    """Leave the problem out of an algorithm's name."""
    return algorithm.partition("/")[2] or algorithm


def rank_entry(rank: int | None, *, tied: bool) -> Entry:
    """Give a rank, with = if it is shared."""
    if rank is None:
        return Entry("–", tone="muted")
    if tied:
        return Entry(f"={rank}", rank)
    return Entry(str(rank), rank, "best" if rank == 1 else "plain")


def value_entry(text: str, value: Value, tone: Tone = "plain") -> Entry:
    """Make the entry of a value. One that is too large for a float sorts by its logarithm."""
    if abs(value) <= 1e300:
        return Entry(text, float(value), tone)
    return Entry(text, 1e300 * math.log10(abs(value)) * (1 if value > 0 else -1), tone)


def share(part: float) -> str:
    """Write a share as a percentage that is 0% or 100% only if that is true."""
    return f"{min(max(part, 0.01), 0.99) if 0 < part < 1 else part:.0%}"


def status_tone(status: str) -> Tone:
    """Choose how loudly to show a status that is not ok."""
    return "bad" if status in FINDINGS else "muted" if status == "skipped" else "warning"


def format_gap(gap: float, *, absolute: bool, proven: bool, error: float = 0.0) -> str:
    """Write a share, or an absolute difference. With no known optimum, it starts with ~.

    It has no digit below the first of its standard `error`.

    >>> [format_gap(gap, absolute=False, proven=True) for gap in (0, 0.00004, -0.028, 1.5)]
    ['0%', '+0.004%', '-2.8%', '+150%']
    >>> format_gap(229, absolute=True, proven=False)
    '~+229'
    >>> format_gap(0.0283, absolute=False, proven=True, error=0.012)
    '+3%'
    """
    if math.isinf(gap):  # between integers that are too large for a float
        text = f"{'+' if gap > 0 else '-'}huge"
    elif absolute:
        text = f"{'+' if gap > 0 else ''}{mean_value(gap, error)}"
    elif gap == 0:
        text = "0%"
    elif abs(gap) > 1e6:
        text = f"{100 * gap:+.3g}%"
    elif abs(gap) < 0.001:
        text = f"{100 * gap:+.1g}%"
    else:
        text = _to_decimals(100 * gap, 1 if abs(gap) < 0.1 else 0, 100 * error, "+") + "%"
    return text if proven else f"~{text}"


def format_memory(size: float) -> str:
    """Write a peak of memory with no more precision than the kernel gives.

    >>> format_memory(200_000), format_memory(3.4 * 2**20), format_memory(3 * 2**29)
    ('< 1 MiB', '3 MiB', '1.50 GiB')
    """
    if size < SMALLEST_MEMORY:
        return "< 1 MiB"
    return f"{size / 2**20:.0f} MiB" if size < 2**30 else format_bytes(size)


def mean_value(value: Value, error: float = 0.0) -> str:
    """Write a mean: whole from 1,000 on, and below that to four digits.

    It has no digit below the first of its standard `error`.

    >>> mean_value(17.3333), mean_value(12345.6), mean_value(3.0)
    ('17.33', '12,346', '3')
    >>> mean_value(17.3333, 0.4), mean_value(17.3333, 1.3), mean_value(12345.6, 130)
    ('17.3', '17', '12,300')
    """
    if error and 1e-3 <= abs(value) < 1e15:
        return _to_decimals(value, max(3 - math.floor(math.log10(abs(value))), 0), error)
    if abs(value) >= 1000:
        return number(round(value) if abs(value) < math.inf else value)
    return f"{value:.4g}"


def _to_decimals(value: float, most: int, error: float, sign: str = "") -> str:
    """Round at the first digit of the error, or after `most` decimals. One digit always stays."""
    if 0 < error < math.inf:
        first_digit = -math.floor(math.log10(abs(value)))
        most = min(most, max(-math.floor(math.log10(error)), first_digit))
    return f"{round(value, most):{sign},.{max(most, 0)}f}"


def _amount(amount: float) -> str:
    """Write a recorded number, whose noise is unknown, to three digits."""
    return format_count(amount) if 1000 <= amount < 1e15 else f"{amount:.3g}"


_WRITERS: dict[str, Callable[[float], str]] = {
    "seconds": format_seconds,
    "bytes": format_memory,
    "count": _amount,
    "value": mean_value,
    "gap": lambda gap: format_gap(gap, absolute=False, proven=True),
}


def factor(ratio: float) -> str:
    """Write a ratio with no more digits than noise leaves it.

    >>> factor(1.04), factor(9.96), factor(12345.6), factor(0.0123)
    ('1.0', '10', '12,300', '0.012')
    """
    if ratio < 0.95:
        return f"{ratio:.2g}"
    return f"{ratio:.1f}" if ratio < 9.95 else f"{float(f'{ratio:.3g}'):,.0f}"


def number(value: Value) -> str:
    """Write a count in full unless it is very long, and anything else to six digits.

    >>> number(2**70), number(0.1234567), number(10**5000 // 3)
    ('1,180,591,620,717,411,303,424', '0.123457', '3.33333e+4999')
    """
    if isinstance(value, float) and not value.is_integer():
        return f"{value:,.6g}"
    if abs(value) < 10**_MOST_DIGITS:
        return f"{int(value):,}"
    return f"{Context(6, Emax=MAX_EMAX).create_decimal(value):.5e}"


def extent(low: Value, high: Value) -> str:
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
