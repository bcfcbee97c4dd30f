"""A line for each ranking whose order some families reverse."""

from collections.abc import Iterator, Sequence

from ...bench.stats.reversals import Reversal
from ...bench.stats.summary import grouped
from .wording import Labels, count, listed, short

_NOUNS = {"generator": ("generator", "generators"), "family": ("family", "families")}


def reversal_lines(reversals: Sequence[Reversal], labels: Labels) -> Iterator[str]:
    """Name the best-ranked pair that is reversed, and the command that shows all of them."""
    for (site, problem, table), own in grouped(reversals, lambda found: found[:3]).items():
        first = own[0]
        where = listed(first.where, *_NOUNS[first.key], most=4)
        more = f" (and {count(len(own) - 1, 'other pair')})" if len(own) > 1 else ""
        key = "generator" if all(found.key == "generator" for found in own) else "family"
        measure = "" if table == "quality" or labels.y == labels.unit else f" --y {labels.y.column}"
        yield (
            f"{labels.title(problem, site)}: the order is reversed on {where}, where "
            f"{short(first.behind)} beats {short(first.ahead)}{more}. "
            f"See `chordalbench report FILE --by {key} --table {table}{measure}`."
        )
