"""The conditions under which a table is plainly a list of edges, and is read without a warning.

Each condition is a function, which yields a `Doubt` where the table does not meet it.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.source import INTEGER, Reading, quoted
from .fields import NUMBER, TOTAL, TableLine, cell_value, only_count
from .layout import Layout, opposite_columns, shape, size_line

_MISSING = re.compile(
    r"<?NA>?|(?i:#?n/a|n\.a\.|null|none|unknown|missing)|NaN|nan|[Ii]nf|\\N|-1|[-–?.]+"
)
_MEASURE = re.compile(r"[-+]?[0-9]*[.,][0-9]+([eE][-+]?[0-9]+)?|[0-9]+([-/:][0-9]+){2}.*")
_WEIGHT = re.compile(rf"|\{{.*|{NUMBER.pattern}")  # networkx writes a dict
_HEADER_OR_NOT = ("header=true", "header=false")


class Doubt(NamedTuple):
    """Why a table is not plain, with options that may give a plain reading."""

    text: str
    options: tuple[str, ...] = ()
    is_fatal: bool = False  # the reading is not credible
    position: int = 0  # of the line to blame, if that is not the first


def judged(layout: Layout, table: list[TableLine], edges: Offsets, reading: Reading) -> Reading:
    """Add the first doubt to a reading, or refuse it. `table` has a row of each kind."""
    source, options, doubts = layout.source, layout.source.options, list[Doubt]()
    is_confirmed = options.format == "edgelist" and not source.on_trial
    if source.on_trial or not (is_confirmed or options.columns):
        doubts += _rows_have_one_shape(layout, table, reading.has_words)
        is_from_networkx = layout.extras and layout.sample[0].cell(layout.extras[0]).startswith("{")
        if not (layout.names_the_ends or is_from_networkx) and layout.weight is None:
            doubts += _columns_behave_as_ends(layout, edges, reading)
            doubts += _other_columns_hold_figures(layout, reading) if layout.extras else ()
    if not layout.titles and options.header is None and len(edges) > 1:
        doubts += _first_row_is_an_edge(layout, edges, reading)
    if not is_confirmed:
        doubts += islice(_names_are_of_one_kind(layout, edges, reading), 1)
        doubts += _no_cell_cancels_an_edge(layout, table, reading) if layout.weight is None else ()
    for text, advice, is_fatal, position in doubts:
        if is_fatal and (advice == _HEADER_OR_NOT or not options.is_settled):
            raise source.error(max(position, layout.body), f"ambiguous: {text}", *advice)
    if doubts:
        return reading.doubted(f"read as {layout.usage}; but {doubts[0].text}", *doubts[0].options)
    return reading


def _first_row_is_an_edge(layout: Layout, edges: Offsets, reading: Reading) -> Iterator[Doubt]:
    """Without a header, the first row has names like the others, and does not count them."""
    fields, labels = layout.sample[0].fields, reading.graph.labels
    row = quoted(" ".join(fields))
    if reading.has_words:
        ends = {layout.sample[0].cell(column) for column in layout.columns} - {""}
        others = {str(labels[vertex]) for vertex in np.unique(edges[1:]).tolist()}
        if all(map(INTEGER.fullmatch, others)):
            is_edge = all(map(INTEGER.fullmatch, ends))
        elif opposite_columns(fields):
            is_edge = ends <= others and layout.delimiter == " "
        else:
            is_edge = len(ends - others) < 2 or (
                ends != {"u", "v"} and {*map(shape, ends)} <= {*map(shape, others)}
            )
        if not is_edge:
            text = f"{row} may be a header or an edge, which the option header decides"
            yield Doubt(text, _HEADER_OR_NOT, True)
    elif not layout.source.options.is_settled:
        n, m = size_line(fields) or (0, 0)
        counts_all, stands_apart = m == len(edges) - 1, m > 2 and edges[0, 0] != edges[1, 0]
        if layout.delimiter in ",;" and fields[0] == "0" and only_count(fields):
            yield Doubt(f"{row} may be the header that pandas writes", ("header=true",))
        elif (counts_all or stands_apart) and int(str(labels[edges[1 : m + 1].max()])) <= n:
            yield Doubt(f"{row} may count the vertices and edges", _HEADER_OR_NOT, counts_all)


def _names_are_of_one_kind(layout: Layout, edges: Offsets, reading: Reading) -> Iterator[Doubt]:
    """The names are all whole numbers or all words. None is a gap, a total or a measurement."""
    source, spellings = layout.source, dict[str, str]()
    names = [*map(str, reading.graph.labels[: None if reading.has_words else 1])]
    numbers = {name for name in names if name.isascii() and name.isdigit()}
    are_mixed = 0 < len(numbers) < len(names) and (source.on_trial or not source.options.columns)

    def doubt(name: str, text: str, is_fatal: bool = False) -> Doubt:
        text += "; if it is a vertex, confirm that with --read format=edgelist" * is_fatal
        return Doubt(f"{quoted(name)} {text}", (), is_fatal, source.data.find(name.encode()))

    for vertex, name in enumerate(names):
        earlier = spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if _MISSING.fullmatch(name):
            among_numbers = 2 < len(numbers) >= len(names) - 2
            yield doubt(name, "may stand for a missing end, which must be empty", among_numbers)
        elif TOTAL.fullmatch(name):
            yield doubt(name, "may name totals", vertex not in edges[:-1])
        elif len(name) > 1 and earlier != name:
            looks_equal = normalize("NFC", name) == normalize("NFC", earlier)
            yield doubt(name, f"may be another spelling of {quoted(earlier)}", looks_equal)
        elif vertex == 0 and re.fullmatch(r"[(\[{][^)\]}]+", name):
            yield doubt(name, "starts with a bracket", is_fatal=True)
        elif _MEASURE.fullmatch(name):
            yield doubt(name, "looks like a measurement")
        elif are_mixed and (name in numbers) == (2 * len(numbers) < len(names)):
            yield doubt(name, "is not like most names")


def _rows_have_one_shape(layout: Layout, table: list[TableLine], in_words: bool) -> Iterator[Doubt]:
    """The rows and any header are equally wide, but for a weight. No row lacks its first end."""
    first, third = table[0], max(layout.columns) + 1
    width = max(len(layout.titles), min(row.width for row in table))
    longest = max(len(row.fields) for row in table)
    further = [row.fields[third] for row in table if len(row.fields) > third]
    are_weights = not layout.titles and all(map(_WEIGHT.fullmatch, further))
    are_names = not are_weights if in_words else all(map(INTEGER.fullmatch, further))
    is_optional = are_weights and (longest == third + 1 or first.cell(third).startswith("{"))
    if longest > width and (are_names or not is_optional):
        odd = next((row for row in table if row.width != first.width), first)
        line = quoted(layout.source.line_at(odd.position)[0])
        is_title = not are_names and all(row.width == width or row == first for row in table)
        text = f"{line} has {odd.width} fields, unlike the first row"
        yield Doubt(text, ("skip=1" if is_title else "format=adjlist",), are_names, odd.position)
    if not layout.titles and first.width > 3 and first.fields[-1].startswith("{"):
        yield Doubt("networkx wrote these names with unquoted spaces in them", (), True)
    is_short = len(layout.titles) == first.width - 1 and 0 in layout.columns
    if is_short and len({*layout.cells(0)}) == len(layout.sample):
        shifted = "columns={},{}".format(*(column + 2 for column in layout.columns))
        is_numbered = first.fields[0] == "1" and only_count(layout.cells(0))
        yield Doubt("the header is short, so column 1 may name the rows", (shifted,), is_numbered)
    if "" in layout.cells(min(layout.columns)):
        yield Doubt("some rows have an empty first end")


def _columns_behave_as_ends(layout: Layout, edges: Offsets, reading: Reading) -> Iterator[Doubt]:
    """The columns share names. If each name of the first has one row, the rows make a tree."""
    are_chosen, firsts = layout.source.options.columns, layout.cells(layout.columns[0])
    if reading.is_mostly_dropped or (layout.extras and reading.graph.m < len(edges) < 4):
        yield Doubt("many rows are loops or repeated edges")
    if "" in layout.cells(layout.columns[1]) and not are_chosen:
        yield Doubt("some rows have one end, and no header names the ends")
    must_share = layout.is_titled or are_chosen
    is_index = layout.extras == [2] and not layout.titles and only_count(firsts)
    is_index = is_index and all(map(INTEGER.fullmatch, layout.cells(2)))
    if not (must_share or len({*firsts}) == len(firsts) > (2 if is_index else 4)):
        return
    tails, heads = edges.T
    is_tail, is_head = (np.bincount(end, minlength=reading.graph.n) > 0 for end in edges.T)
    are_shared = 4 * (is_tail & is_head).sum() >= min(is_tail.sum(), is_head.sum())
    is_tree = np.array_equal(tails[1:], heads[:-1]) or (are_shared and reading.has_words)
    if not must_share:  # a star, or numbers that all lead up or all lead down
        is_ordered = (tails < heads).all() or ((tails > heads).all() and not layout.extras)
        is_tree |= np.ptp(heads) == 0 or (are_shared and is_ordered)
    if is_tail.sum() == len(edges) and not is_tree:
        text = "each name in the first has one row, as in a table of nodes"
        yield Doubt(text, ("columns=2,3",) if is_index else ())
    if must_share and (not are_shared or (reading.loops and not reading.has_words)):
        yield Doubt("the header does not say that these columns are the ends")


def _other_columns_hold_figures(layout: Layout, reading: Reading) -> Iterator[Doubt]:
    """Beside the two columns stand only numbers, such as weights and times, and no vertices."""
    tails, heads = (set(layout.cells(column)) for column in layout.columns)
    third, *further = extras = [set(layout.cells(column)) for column in layout.extras]
    names, shared, is_weight = tails | heads, len(tails & heads), all(map(_WEIGHT.fullmatch, third))
    column, ends = (1, tails) if len(third & tails) > len(third & heads) else (2, heads)
    is_alike = len(tails) > 1 < len(heads) and len(third & ends) > max(4, 3 * shared)
    is_alike = is_alike and (reading.repeats > 0 or 2 * len(third & ends) > len(third | ends))
    if not layout.is_titled and (is_alike if is_weight else third & names and not shared):
        yield Doubt("column 3 names vertices too", (f"columns={column},3",), not is_weight)
    if not layout.titles and _are_mutual_lists([row.fields for row in layout.sample]):
        yield Doubt("the rows are lists of neighbours", ("format=adjlist",), True)
    if _is_grid(layout) and (reading.loops or (not shared and len({*map(shape, names)}) > 1)):
        yield Doubt("all pairs of their names have a row, as in a table of measurements")
    if further:  # the ends must stand out from several columns of numbers
        is_weight = all(map(NUMBER.fullmatch, third.union(*further)))
        is_weight &= shared > len(third & names) and any(map(names.isdisjoint, extras))
    if not (is_weight or layout.source.options.columns):
        yield Doubt("no header says that these columns are the ends")


def _is_grid(layout: Layout) -> bool:
    """Tell whether the first rows join each name of one column to each of the other."""
    tails, heads = (len({*layout.cells(column)}) for column in layout.columns)
    return min(tails, heads) > 1 and (tails - 1) * heads < len(layout.sample)


def _are_mutual_lists(table: list[list[str]]) -> bool:
    """Tell whether each row lists those that list it, by their first cell or by their number."""
    by_number = [{str(v): row for v, row in enumerate(table, first)} for first in (0, 1)]
    return any(
        len(lists) == len(table) > 2
        and all(u != v and u in lists.get(v, ()) for u in lists for v in lists[u])
        for lists in ({row[0]: row[1:] for row in table}, *by_number)
    )


def _no_cell_cancels_an_edge(
    layout: Layout, table: list[TableLine], reading: Reading
) -> Iterator[Doubt]:
    """No dropped column has a 0 or the like among other values, or sorts all pairs in two."""
    table = [row for row in table if all(map(row.cell, layout.columns))]
    is_complete = reading.graph.m > 5 and (reading.graph.density == 1 or _is_grid(layout))
    for column in layout.extras:
        cells = {row.cell(column) for row in table if column < row.width}
        may_remove = "-1" in cells and reading.repeats  # an edge that an earlier row has added
        may_remove = may_remove and len(layout.extras) > 1 and not layout.titles
        if len(cells) > 2 and not any(map(NUMBER.fullmatch, cells)):
            cells.discard("")  # a note that is left out
        if len(cells) > 1 and (zeros := [cell for cell in cells if cell_value(cell) == 0]):
            text = f"{quoted(max(zeros))} in column {layout.name(column)} may mean no edge"
            yield Doubt(text, (f"weight={column + 1}",))
        elif len(cells) == 2 and (is_complete or may_remove or cells & {"N", "n", "F", "f"}):
            yield Doubt(f"the two values of column {layout.name(column)} may mean yes and no")
