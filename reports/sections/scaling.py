"""The exponents of growth, and the algorithms that exceed what they declare."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...bench.results.records import GENERATE
from ...bench.stats.scaling import FEWEST_SIZES, NARROWEST_SPAN
from ..table import Block, Cell, Column, Item, Listing, Table, TableRow, Tone
from .wording import Names, extent, listed, mark_notes, name_cell, records, short

_CAPTION = "The exponent of time against n + m, ± its 95% interval: 1 is linear."
_VAGUE = 0.5  # an interval wider than ± this cannot tell linear from quadratic
_MANY = 20  # exponents
_TOO_FEW = (
    f"too few sizes to fit: it takes {FEWEST_SIZES} without a failure, "
    f"across which n + m grows at least {NARROWEST_SPAN:g}×"
)


def scaling_blocks(fits: pd.DataFrame, names: Names, *, brief: bool = False) -> Iterator[Block]:
    """Tabulate the exponents of each machine, or say that there are too few sizes.

    In `brief`, one line stands for a large table that would show little but noise.
    """
    halves = (fits["high"] - fits["exponent"]).dropna()
    if brief and len(halves) > _MANY and halves.median() > _VAGUE and not fits["exceeds"].any():
        text = (
            f"These sizes fix the exponents only to about ±{halves.median():.1f}. Try more and "
            "larger ones, or see them all with `report --table scaling`."
        )
        yield Listing("scaling", [Item(text, tone="muted")])
        return
    if len(fits) and fits["exponent"].isna().all():
        yield Listing("scaling", [Item(_TOO_FEW, tone="muted")])
        return
    for machine, part in fits.groupby("machine"):
        yield _table(part, names, str(machine))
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
        name = name_cell(
            label,
            self_reported=any(fit.self_reported for fit in line_fits.values()),
            ever_wrong=any(fit.ever_wrong for fit in line_fits.values()),
        )
        cells = (_cell(line_fits.get(family), digits) for family in families)
        rows.append(TableRow([name, *cells], problem))
    notes = mark_notes(fits)
    if fits["exceeds"].any():
        notes.append("† clearly steeper than the declared complexity")
    if (fits["exponent"].isna() & ~fits["ever_wrong"]).any():
        notes.append(f"– {_TOO_FEW}")
    if (fits["exponent"].notna() & (fits["failed"] > 0)).any():
        notes.append("( ) fitted without the sizes at which it failed")
    if (fits["exponent"] < 0.75).any():
        notes.append("Below 1, a fixed cost per call or per vertex still shows: try larger graphs.")
    return Table(
        names.title("scaling", machine, generated=True),
        [Column("algorithm", align="left"), *(Column(names.families[f]) for f in families)],
        rows,
        _CAPTION,
        notes,
        group_title="problem",
    )


def _cell(fit: Any, digits: int) -> Cell:
    if fit is None or fit.ever_wrong:
        return Cell()
    if fit.exponent is None:
        return Cell("–", tone="muted")
    half = math.ceil((fit.high - fit.exponent) * 10**digits) / 10**digits
    text = f"{fit.exponent:z.{digits}f}±{half:.{digits}f}"
    text = f"({text})" if fit.failed else text
    tone: Tone = "warning" if fit.exceeds else "muted" if half > _VAGUE else "plain"
    return Cell("†" * fit.exceeds + text, fit.exponent, tone)


def _excess(fits: pd.DataFrame) -> Item:
    first = records(fits.head(1))[0]
    measured, declared = (
        extent(round(fits[name].min(), 1), round(fits[name].max(), 1))
        for name in ("exponent", "declared")
    )
    return Item(
        f"{first.algorithm} declares {first.complexity}",
        f"On {listed(fits['family'], 'family', 'families')} that means an exponent of {declared}, "
        f"but the fit is {measured}.",
        tone="warning",
    )
