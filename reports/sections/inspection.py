"""The facts of the graphs in a file: a page for one graph, and a table for many."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from ..document import Block, Column, Entry, Item, Listing, Table, TableRow

if TYPE_CHECKING:
    from ...bench.inspect import Inspection

_MOST_NAMES = 100


def inspection_blocks(name: str, graphs: Sequence[Inspection]) -> list[Block]:
    """Describe the file of this name."""
    if len(graphs) > 1:
        return [_table(name, graphs)]
    facts = [*_facts(graphs[0]).items(), *(("note", note) for note in graphs[0].notes)]
    return [Listing(name, [Item(f"{key:<20} {value}") for key, value in facts])]


def _facts(graph: Inspection) -> dict[str, str]:
    isolated = f", {graph.isolated:,} isolated" if graph.isolated else ""
    facts = {
        "format": graph.format,
        "vertices (n)": f"{graph.n:,}{isolated}",
        "edges (m)": f"{graph.m:,}",
        "loops dropped": f"{graph.loops_dropped:,}",
        "repeats dropped": f"{graph.repeats_dropped:,}",
        **({} if graph.fill is None else {"fill edges added": f"{graph.fill:,}"}),
        **{f"vertex {name}": summary for name, summary in graph.vertex_data.items()},
        "density": f"{graph.density:.4g}",
        "components": f"{graph.components:,}",
        "chordal": "yes" if graph.chordal else "no",
    }
    if graph.hole:
        return facts | {f"hole of {len(graph.hole):,}": _names(graph.hole)}
    sizes = f"{graph.min_clique_size:,} to {graph.clique_number:,}"
    return facts | {
        "maximal cliques": f"{graph.maximal_cliques:,}",
        "clique sizes": f"{sizes}, mean {graph.mean_clique_size:,.2f}",
        "clique number": f"{graph.clique_number:,}",
        "treewidth": f"{graph.treewidth:,}",
        "independence number": f"{graph.independence_number:,}",
        "connectivity": f"{graph.connectivity:,}",
        "largest clique": _names(graph.largest_clique or ()),
    }


def _names(vertices: Sequence[Hashable]) -> str:
    names = [f'"{name}"' if "," in name else name for name in map(str, vertices[:_MOST_NAMES])]
    return ", ".join([*names, "… (--json has all)"] if len(vertices) > _MOST_NAMES else names)


def _table(name: str, graphs: Sequence[Inspection]) -> Table:
    chordal = sum(graph.chordal for graph in graphs)
    loops = sum(graph.loops_dropped for graph in graphs)
    repeats = sum(graph.repeats_dropped for graph in graphs)
    formats = " and ".join(sorted({graph.format for graph in graphs}))
    rows = [_row(number, graph) for number, graph in enumerate(graphs, 1)]
    titles = [title for title in rows[0] if any(row[title] for row in rows)]
    notes = list(dict.fromkeys(note for graph in graphs for note in graph.notes))
    if chordal:
        notes.append("tw: treewidth; α: independence number; κ: connectivity")
    return Table(
        name,
        [Column(title, align="left" if title in ("#", "hole") else "right") for title in titles],
        [TableRow([Entry(row[title]) for title in titles]) for row in rows],
        caption=f"{formats}: {len(graphs):,} graphs, {chordal:,} chordal; "
        f"loops dropped: {loops:,}; repeats dropped: {repeats:,}",
        notes=notes,
    )


def _row(number: int, graph: Inspection) -> dict[str, str]:
    def shown(count: int | None) -> str:
        return "" if count is None else f"{count:,}"

    hole = [str(name) for name in graph.hole or ()]
    return {
        "#": str(number),
        "n": shown(graph.n),
        "m": shown(graph.m),
        "fill": shown(graph.fill),
        "density": f"{graph.density:.3g}",
        "components": shown(graph.components),
        "cliques": shown(graph.maximal_cliques),
        "tw": shown(graph.treewidth),
        "α": shown(graph.independence_number),
        "κ": shown(graph.connectivity),
        "hole": " ".join(hole if len(hole) <= 8 else [*hole[:7], "…"]),
    }
