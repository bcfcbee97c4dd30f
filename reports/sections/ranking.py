"""How algorithms compare over all instances: by cost, by value, and by the growth of their cost."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from ...bench.results.records import GENERATE
from ...bench.stats.quality import QualityRank
from ...bench.stats.ranking import SpeedRank
from ...bench.stats.scaling import FEWEST_SIZES, NARROWEST_SPAN, Fit
from ...bench.stats.summary import grouped
from ..document import Block, Column, Entry, Item, Listing, Table, TableRow, Tone
from .wording import (
    SMALLEST_MEMORY,
    Labels,
    contradict,
    extent,
    factor,
    format_gap,
    format_memory,
    listed,
    mean_value,
    rank_entry,
    share,
    short,
    unproven_note,
    value_entry,
)

_TITLES = ("rank", "ratio", "95% interval", "shared", "failed", "within 2×", "peak memory")
_CAPTION = "By fewest failures, then by the geometric mean of the ratios to the leader."


def ranking_tables(ranks: Sequence[SpeedRank], labels: Labels) -> Iterator[Table]:
    """Tabulate the ranks of the exact algorithms, with a table for each machine or cluster."""
    sites = grouped(ranks, lambda row: row.site)
    for site, rows in sites.items():
        titles = [title for title in _TITLES if title != "shared" or _partly_shared(rows)]
        lines = [(row.problem, _speed_entries(row, labels)) for row in rows]
        yield Table(
            f"ranking, on {site}" if len(sites) > 1 else "ranking",
            [Column("algorithm", align="left"), *map(Column, titles)],
            [
                TableRow([entries[title] for title in ("algorithm", *titles)], problem)
                for problem, entries in lines
            ],
            _CAPTION,
            [*labels.notes(row.algorithm for row in rows), *_speed_notes(rows)],
            group_title="problem",
        )


def _speed_entries(row: SpeedRank, labels: Labels) -> dict[str, Entry]:
    name = labels.entry(short(row.algorithm), [row.algorithm])
    rank = rank_entry(row.rank, tied=row.tied)
    failed = Entry(
        f"{row.failed:,}/{row.attempted:,}",
        row.failed / row.attempted,
        "warning" if row.failed else "muted",
    )
    ratio = interval = shared = within = memory = Entry()
    if row.rank is not None and row.ratio is not None:
        ratio, interval = _ratio_entries(row.ratio, row.low, row.high, rank.tone)
        shared = Entry(f"{row.shared:,}", row.shared)
    if row.within_2x is not None:
        within = Entry(share(row.within_2x), row.within_2x)
    if (peak := row.peak_bytes) is not None:
        if not row.failed:
            memory = Entry(format_memory(peak), peak)
        elif peak >= SMALLEST_MEMORY:
            memory = Entry(f"≥{format_memory(peak)}", peak)
    entries = (name, rank, ratio, interval, shared, failed, within, memory)
    return dict(zip(("algorithm", *_TITLES), entries, strict=True))


def _ratio_entries(
    mean: float, low: float | None, high: float | None, tone: Tone
) -> tuple[Entry, Entry]:
    if low == 0 and high == math.inf:
        return Entry("?", tone="muted"), Entry()
    sign = "≥" if high == math.inf else "≤" if low == 0 else ""
    ratio = Entry(f"{sign}{factor(mean)}×", mean, tone)
    if low is None or high is None or low == high or not 0.1 < (low or high) / mean < 10:
        return ratio, Entry()
    # Near 1, another digit shows on which side the interval ends.
    end = "{:.2f}".format if 0.1 <= (low or high) < 1.2 else factor
    interval = f"{sign}{end(low or high)}" if sign else f"{end(low)}–{end(high)}"
    return ratio, Entry(interval, low, "muted")


def _partly_shared(rows: Sequence[SpeedRank]) -> bool:
    problems = grouped((row for row in rows if row.rank is not None), lambda row: row.problem)
    return any(
        min(row.shared for row in ranked) < max(row.attempted for row in ranked)
        for ranked in problems.values()
    )


def _speed_notes(rows: Sequence[SpeedRank]) -> list[str]:
    ranked = [row for row in rows if row.rank is not None]
    trusted = [row for row in rows if not (row.ever_wrong or row.beaten or row.disputed)]
    notes = {
        "= no winner: the difference is within noise, or varies too much by instance": any(
            row.tied for row in ranked
        ),
        "≥, ≤ a bound: timeouts, and the skips after them, count as the time limit": any(
            row.low == 0 or row.high == math.inf for row in ranked
        ),
        "No interval is given where the instances are too few or too unlike.": any(
            row.low is None or row.high is None for row in ranked
        ),
        "– no exact rival, or no instance on which to compare": len(trusted) > len(ranked),
        "shared: the instances behind the ratio": _partly_shared(rows),
    }
    return [note for note, needed in notes.items() if needed]


def _lacks_answers(row: QualityRank) -> bool:
    return row.gap is not None and row.answered < row.instances


def _lacks_calls(row: QualityRank) -> bool:
    return row.share_answered is not None and row.share_answered < 1


_QUALITY_NOTES: dict[str, Callable[[QualityRank], bool]] = {
    "unbeaten: nothing is better in both the gap and the cost": lambda row: row.unbeaten,
    "= no winner: the mean gaps are equal, or within the noise": lambda row: row.tied,
    "The calls are too few to show how their values vary: add --repeats 5.": (
        lambda row: row.few_calls
    ),
    "spread: the standard deviation of the gap between the calls on an instance": (
        lambda row: bool(row.spread)
    ),
    "answered: the share of the calls that had an answer in time": _lacks_calls,
    "( ) it lacks answers, so it ranks lower; its cost is scaled to all instances": _lacks_answers,
}


def quality_tables(
    gaps: Sequence[QualityRank], labels: Labels, *, brief: bool = False
) -> Iterator[Table]:
    """Tabulate the gaps of each problem.

    In `brief`, only where heuristics compete and the overview does not say enough: no algorithm
    is exact, or some instances have a best value of 0 and others do not.
    """
    for rows in grouped(gaps, lambda row: (row.site, row.problem)).values():
        exact = any(row.exact and row.proven for row in rows)
        lone = len({row.algorithm for row in rows}) == 1
        if not (brief and (exact or lone) and len({row.absolute for row in rows}) == 1):
            yield _quality_table(rows, labels)


def _quality_table(rows: Sequence[QualityRank], labels: Labels) -> Table:
    first, sets = rows[0], grouped(rows, lambda row: row.absolute)
    misleads = any(
        contradict(
            (row.value, row.gap)
            for row in rivals
            if row.value is not None and row.gap is not None and not _lacks_answers(row)
        )
        for rivals in sets.values()
    )
    titles = {"rank": "rank", "gap": "gap"}
    if any(row.spread for row in rows):
        titles["spread"] = "spread"
    if not misleads:
        titles["value"] = labels.values.get(first.problem) or "value"
    if any(map(_lacks_calls, rows)):
        titles["answered"] = "answered"
    titles |= {"at best": "at best", "cost": labels.unit.noun, "unbeaten": "unbeaten"}
    groups = {
        False: "where the best value is not 0" * (True in sets),
        True: "where the best value is 0",
    }
    lines = []
    for row in rows:
        name, entries = (
            labels.entry(short(row.algorithm), [row.algorithm]),
            _quality_entries(row, labels),
        )
        lines.append(
            TableRow([name, *(entries.get(key, Entry()) for key in titles)], groups[row.absolute])
        )
    notes = labels.notes(row.algorithm for row in rows)
    notes += [note for note, applies in _QUALITY_NOTES.items() if any(map(applies, rows))]
    if misleads:
        notes.append("No mean value is shown, since the large instances would outweigh the others.")
    if unproven := sum(rivals[0].unproven for rivals in sets.values()):
        notes.append(unproven_note(unproven, sum(rivals[0].instances for rivals in sets.values())))
    means = "Mean gap" if misleads else "Mean gap and value"
    return Table(
        labels.title(f"{first.problem} by quality", first.site),
        [Column("algorithm", align="left"), *map(Column, titles.values())],
        lines,
        f"{means}, answers that reach the best value, and typical {labels.unit.noun}.",
        notes,
        "instances",
    )


def _quality_entries(row: QualityRank, labels: Labels) -> dict[str, Entry]:
    entries = {"rank": rank_entry(row.rank, tied=row.tied)}
    if row.share_answered is not None:
        tone: Tone = "warning" if _lacks_calls(row) else "plain"
        entries["answered"] = Entry(share(row.share_answered), row.share_answered, tone)
    if row.gap is None or row.value is None:
        return entries
    form = "({})" if _lacks_answers(row) else "{}"
    gap = format_gap(row.gap, absolute=row.absolute, proven=row.proven)
    entries["gap"] = Entry(form.format(gap), row.gap)
    entries["value"] = value_entry(form.format(mean_value(row.value)), row.value)
    entries["at best"] = Entry(f"{row.at_best:,}/{row.instances:,}", row.at_best / row.instances)
    if row.spread is not None:
        spread = format_gap(row.spread, absolute=row.absolute, proven=True).replace("+", "±")
        entries["spread"] = Entry(spread, row.spread, "muted")
    if row.cost is not None:
        entries["cost"] = Entry(form.format(labels.unit.write(row.cost)), row.cost)
    if row.unbeaten:
        entries["unbeaten"] = Entry("yes", 1, "best")
    return entries


_VAGUE = 0.5  # an interval wider than ± this cannot tell linear from quadratic
_USELESS = 1.0  # and one wider than ± this is not shown
_TOO_FEW = (
    f"too few sizes to fit: it takes {FEWEST_SIZES} without a failure, "
    f"across which n + m grows at least {NARROWEST_SPAN:g}×"
)


_SCALING_NOTES: dict[str, Callable[[Fit], bool]] = {
    "a→b the curve bends: a is the fit over all sizes, and b that of the last two": (
        lambda fit: fit.bends
    ),
    "±? too few sizes for an interval": lambda fit: (fit.margin or 0) > _USELESS and not fit.bends,
    "† clearly steeper than the declared complexity": lambda fit: fit.exceeds,
    f"– {_TOO_FEW}": lambda fit: fit.exponent is None and not fit.ever_wrong,
    "( ) fitted without the sizes at which it failed": (
        lambda fit: fit.exponent is not None and fit.failed > 0
    ),
    "Below 1, a fixed cost per call or per vertex still shows: try larger graphs.": (
        lambda fit: fit.exponent is not None and fit.exponent < 0.75 and not fit.bends
    ),
}


def scaling_blocks(fits: Sequence[Fit], labels: Labels) -> Iterator[Block]:
    """Tabulate the exponents of each machine, or say that there are too few sizes."""
    if fits and all(fit.exponent is None for fit in fits):
        yield Listing("scaling", [Item(_TOO_FEW, tone="muted")])
        return
    for own in grouped(fits, lambda fit: fit.machine).values():
        yield _scaling_table(own, labels)
    yield from excess_listings(fits)


def excess_listings(fits: Sequence[Fit]) -> Iterator[Listing]:
    """List the algorithms that grow faster than they declare, if any do."""
    if excesses := grouped((fit for fit in fits if fit.exceeds), lambda fit: fit.algorithm):
        yield Listing(
            "steeper than declared", [_excess(excesses[name]) for name in sorted(excesses)]
        )


def _scaling_table(fits: Sequence[Fit], labels: Labels) -> Table:
    present = {fit.family for fit in fits}
    families = [family for family in labels.families if family in present]
    lines: dict[tuple[str, str], dict[str, Fit]] = defaultdict(dict)
    for fit in fits:
        line = (
            ("", "(generator)") if fit.problem == GENERATE else (fit.problem, short(fit.algorithm))
        )
        lines[line][fit.family] = fit
    digits = 2 if median([fit.margin for fit in fits if fit.margin is not None] or [1]) < 0.2 else 1
    rows = []
    for (problem, label), line_fits in sorted(lines.items()):
        name = labels.entry(label, [fit.algorithm for fit in line_fits.values()])
        entries = (_exponent_entry(line_fits.get(family), digits) for family in families)
        rows.append(TableRow([name, *entries], problem))
    notes = labels.notes(fit.algorithm for fit in fits)
    notes += [note for note, applies in _SCALING_NOTES.items() if any(map(applies, fits))]
    return Table(
        labels.title("scaling", fits[0].machine, generated=True),
        [Column("algorithm", align="left"), *(Column(labels.families[f]) for f in families)],
        rows,
        f"The exponent of {labels.unit.noun} against n + m, ± its 95% interval: 1 is linear.",
        notes,
        group_title="problem",
    )


def _exponent_entry(fit: Fit | None, digits: int) -> Entry:
    if fit is None or fit.ever_wrong:
        return Entry()
    if fit.exponent is None or fit.margin is None:
        return Entry("–", tone="muted")
    half = math.ceil(fit.margin * 10**digits) / 10**digits
    if fit.bends:
        text = f"{fit.exponent:z.1f}→{fit.end_exponent:z.1f}"
    elif half > _USELESS:
        text = f"{fit.exponent:z.1f}±?"
    else:
        text = f"{fit.exponent:z.{digits}f}±{half:.{digits}f}"
    text = f"({text})" if fit.failed else text
    tone: Tone = "warning" if fit.exceeds else "muted" if half > _VAGUE else "plain"
    return Entry(f"†{text}" if fit.exceeds else text, fit.exponent, tone)


def _excess(fits: Sequence[Fit]) -> Item:
    def exponents(found: list[float | None]) -> str:
        known = [round(exponent, 1) for exponent in found if exponent is not None]
        return extent(min(known), max(known))

    families = listed((fit.family for fit in fits), "family", "families")
    return Item(
        f"{fits[0].algorithm} declares {fits[0].complexity}",
        f"On {families} that means an exponent of {exponents([fit.declared for fit in fits])}, "
        f"but at the largest sizes it is {exponents([fit.end_exponent for fit in fits])}.",
        tone="warning",
    )
