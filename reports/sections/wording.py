"""Names and numbers as every section of a report writes them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...bench.results.merge import Study
from ...bench.results.reasons import FINDINGS
from ...bench.results.records import FILE, Metric
from ...core.units import format_seconds
from ..table import Cell, Tone

SELF_REPORTED = "* self-reported: the program's own timing, without start-up and parsing"
EVER_WRONG = "! gave a wrong answer somewhere, so it is not compared"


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
    """Labels that leave out what all of a study's rows have in common."""

    shared: str  # the parameters of every generated family, if they are the same
    families: dict[str, str]  # the label of each family, in the order of showing
    machines: int

    @classmethod
    def of(cls, study: Study) -> "Names":
        """Choose the labels for a study."""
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
        return cls(shared, families, study.rows["machine"].nunique())

    def title(self, subject: str, machine: str, *, generated: bool = False) -> str:
        """Add to a title what its table holds fixed."""
        title = f"{subject}, {self.shared}" if generated and self.shared else subject
        return f"{title}, on {machine}" if self.machines > 1 else title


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


def name_cell(name: str, *, self_reported: bool, ever_wrong: bool) -> Cell:
    """Mark a name with what a reader must know of its times."""
    marks = "*" * self_reported + "!" * ever_wrong
    return Cell(f"{name} {marks}" if marks else name, tone="bad" if ever_wrong else "plain")


def status_tone(status: str) -> Tone:
    """Choose how loudly to show a status that is not ok."""
    return "bad" if status in FINDINGS else "muted" if status == "skipped" else "warning"


def mark_notes(frame: pd.DataFrame) -> list[str]:
    """Explain the marks that `name_cell` gives to these rows."""
    notes = {"self_reported": SELF_REPORTED, "ever_wrong": EVER_WRONG}
    return [note for column, note in notes.items() if frame[column].any()]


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
