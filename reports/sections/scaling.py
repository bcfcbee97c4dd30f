"""The exponents of growth, and the algorithms that exceed what they declare."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...bench.results.records import GENERATE
from ...bench.stats.scaling import FEWEST_SIZES, NARROWEST_SPAN
from ..document import Block, Column, Entry, Item, Listing, Table, TableRow, Tone
from .wording import Names, extent, listed, records, short

_VAGUE = 0.5  # an interval wider than ± this cannot tell linear from quadratic
_USELESS = 1.0  # and one wider than ± this is not shown
_TOO_FEW = (
    f"too few sizes to fit: it takes {FEWEST_SIZES} without a failure, "
    f"across which n + m grows at least {NARROWEST_SPAN:g}×"
)


def scaling_blocks(fits: pd.DataFrame, names: Names) -> Iterator[Block]:
    """Tabulate the exponents of each machine, or say that there are too few sizes."""
    if len(fits) and fits["exponent"].isna().all():
        yield Listing("scaling", [Item(_TOO_FEW, tone="muted")])
        return
    for machine, part in fits.groupby("machine"):
        yield _table(part, names, str(machine))
    yield from excess_listings(fits)


def excess_listings(fits: pd.DataFrame) -> Iterator[Listing]:
    """List the algorithms that grow faster than they declare, if any do."""
    if fits["exceeds"].any():
        excesses = fits[fits["exceeds"]].groupby("algorithm")
        yield Listing("steeper than declared", [_excess(part) for _, part in excesses])


def _table(fits: pd.DataFrame, names: Names, machine: str) -> Table:
    present = set(fits["family"])
    families = [family for family in names.families if family in present]
    lines: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    for fit in records(fits):
        line = (
            ("", "(generator)") if fit.problem == GENERATE else (fit.problem, short(fit.algorithm))
        )
        lines[line][fit.family] = fit
    digits = 2 if (fits["high"] - fits["exponent"]).median() < 0.2 else 1
    rows = []
    for (problem, label), line_fits in sorted(lines.items()):
        name = names.entry(label, [fit.algorithm for fit in line_fits.values()])
        entries = (_entry(line_fits.get(family), digits) for family in families)
        rows.append(TableRow([name, *entries], problem))
    notes = names.notes(fits["algorithm"])
    if fits["bends"].any():
        notes.append("a→b the curve bends: a is the fit over all sizes, and b that of the last two")
    if ((fits["high"] - fits["exponent"] > _USELESS) & ~fits["bends"]).any():
        notes.append("±? too few sizes for an interval")
    if fits["exceeds"].any():
        notes.append("† clearly steeper than the declared complexity")
    if (fits["exponent"].isna() & ~fits["ever_wrong"]).any():
        notes.append(f"– {_TOO_FEW}")
    if (fits["exponent"].notna() & (fits["failed"] > 0)).any():
        notes.append("( ) fitted without the sizes at which it failed")
    if ((fits["exponent"] < 0.75) & ~fits["bends"]).any():
        notes.append("Below 1, a fixed cost per call or per vertex still shows: try larger graphs.")
    return Table(
        names.title("scaling", machine, generated=True),
        [Column("algorithm", align="left"), *(Column(names.families[f]) for f in families)],
        rows,
        f"The exponent of {names.unit.noun} against n + m, ± its 95% interval: 1 is linear.",
        notes,
        group_title="problem",
    )


def _entry(fit: Any, digits: int) -> Entry:
    if fit is None or fit.ever_wrong:
        return Entry()
    if fit.exponent is None:
        return Entry("–", tone="muted")
    half = math.ceil((fit.high - fit.exponent) * 10**digits) / 10**digits
    if fit.bends:
        text = f"{fit.exponent:z.1f}→{fit.end_exponent:z.1f}"
    elif half > _USELESS:
        text = f"{fit.exponent:z.1f}±?"
    else:
        text = f"{fit.exponent:z.{digits}f}±{half:.{digits}f}"
    text = f"({text})" if fit.failed else text
    tone: Tone = "warning" if fit.exceeds else "muted" if half > _VAGUE else "plain"
    return Entry(f"†{text}" if fit.exceeds else text, fit.exponent, tone)


def _excess(fits: pd.DataFrame) -> Item:
    first = records(fits.head(1))[0]
    measured, declared = (
        extent(round(fits[name].min(), 1), round(fits[name].max(), 1))
        for name in ("end_exponent", "declared")
    )
    return Item(
        f"{first.algorithm} declares {first.complexity}",
        f"On {listed(fits['family'], 'family', 'families')} that means an exponent of {declared}, "
        f"but at the largest sizes it is {measured}.",
        tone="warning",
    )
