"""The table of exponents, and the algorithms that grow faster than they declare."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from ...bench.results.records import GENERATE
from ...bench.stats.scaling import FEWEST_SIZES, NARROWEST_SPAN, Fit
from ...bench.stats.summary import grouped
from ..document import Block, Column, Entry, Item, Listing, Table, TableRow, Tone
from .wording import Labels, extent, listed, natural, short

_VAGUE = 0.5  # an interval wider than ± this cannot tell linear from quadratic
_USELESS = 1.0  # and one wider than ± this is not shown
_TOO_FEW = (
    f"too few sizes to fit: it takes {FEWEST_SIZES} without a failure or a figure near 0, "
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


def excess_listings(fits: Sequence[Fit]) -> Iterator[Listing]:
    """List the algorithms that grow faster than they declare, if any do."""
    if excesses := grouped(fits, lambda fit: fit.algorithm):
        yield Listing(
            "steeper than declared", [_excess(excesses[name]) for name in sorted(excesses)]
        )


def _scaling_table(fits: Sequence[Fit], labels: Labels) -> Table:
    if any(fit.group for fit in fits):  # the generators' own rows are in no group
        fits = [fit for fit in fits if fit.group]
    present = {fit.family for fit in fits}
    families = [family for family in labels.families if family in present]
    families += sorted(present.difference(families), key=natural)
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
        [
            Column("algorithm", align="left"),
            *map(Column, map(labels.families.get, families, families)),
        ],
        rows,
        f"The exponent of {labels.y.noun} against n + m, ± its 95% interval: 1 is linear.",
        notes,
        group_title="problem",
    )


def _exponent_entry(fit: Fit | None, digits: int) -> Entry:
    if fit is None or fit.ever_wrong:
        return Entry()
    if fit.exponent is None or fit.margin is None:
        return Entry("–", tone="muted")
    half = math.ceil(round(fit.margin * 10**digits, 3)) / 10**digits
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
