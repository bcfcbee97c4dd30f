"""The file formats, with one record for each.

A record names its reader and its writer as text, so that listing the formats loads no Numba.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal, cast

if TYPE_CHECKING:
    from ..parsing.source import Reading, Source


@dataclass(frozen=True)
class Format:
    """All that the rest of the code knows of a file format."""

    name: str
    suffixes: tuple[str, ...]  # the first is for files that we name
    # Each is "module:function" in this folder, or empty. A reader takes a `Source` and yields a
    # `Reading` for each graph. A writer takes a graph, a comment and any vertex data as keywords,
    # and yields bytes.
    reader: str = ""
    writer: str = ""
    _: KW_ONLY
    signature: str = ""  # a regular expression for the start of a file, or what follows comments
    data: Literal["none", "weights", "any"] = "none"  # the vertex data that its writer takes
    holds_many: bool = False  # whether graphs can be written one after the other
    # "lines" is limited by `max_line_bytes`. In "text", a whole graph may be one line.
    content: Literal["lines", "text", "bytes"] = "lines"

    @property
    def read(self) -> Callable[[Source], Iterator[Reading]]:
        return cast("Callable[[Source], Iterator[Reading]]", _function(self.reader))

    @property
    def write(self) -> Callable[..., Iterator[bytes]]:
        return cast("Callable[..., Iterator[bytes]]", _function(self.writer))


def _function(name: str) -> object:
    return pkgutil.resolve_name(f"{__name__}.{name}")


_C_LINES = r"(?:[ \t]*[cC].*\n)*+"  # the comments of DIMACS and PACE
_P_LINE = r'(?i:[ \t"]*p[ \t,;"]+(?!hs |htd )[a-z]+(?:[ \t,;"]+[0-9]+){2})'

_FORMATS = [
    Format(
        "dimacs",
        (".col", ".clq", ".dimacs", ".mis", ".wclq", ".wcol", ".mwvc"),
        "dimacs:read",
        "dimacs:write",
        signature=rf"(?:{_C_LINES}.*\n){{0,2}}{_C_LINES}{_P_LINE}",  # also below a title
        data="weights",
    ),
    Format("dimacs-binary", (".b",), "dimacs:read_binary", content="bytes"),
    Format("pace-gr", (".gr", ".pace"), "dimacs:read", "dimacs:write_pace"),
    Format(
        "pace-td",
        (".td",),
        writer="dimacs:write_decomposition",
        signature=rf"{_C_LINES}s td [0-9]+ [0-9]+ [0-9]+",
    ),
    Format(
        "metis",
        (".graph", ".metis", ".chaco"),
        "neighbor_lists:read_metis",
        "neighbor_lists:write_metis",
        data="weights",
    ),
    Format(
        "graph6",
        (".g6", ".graph6"),
        "graph6:read",
        "graph6:write",
        signature=">>graph6<<",
        holds_many=True,
        content="text",
    ),
    Format(
        "sparse6",
        (".s6", ".sparse6"),
        "graph6:read",
        "graph6:write_sparse",
        signature=">>sparse6<<",
        holds_many=True,
        content="text",
    ),
    Format(
        "mtx",
        (".mtx", ".mm"),
        "matrix_market:read",
        "matrix_market:write",
        signature=r"(?=[^%]*+%)(?:.*\n)*?[ \t]*%+ ?(?i:MatrixMarket)\b",
    ),
    Format("edgelist", (".edgelist", ".edges", ".el", ".txt"), "edgelist:read", "edgelist:write"),
    Format("tsv", (".tsv",), "edgelist:read", "edgelist:write_tsv"),
    Format("csv", (".csv",), "edgelist:read", "edgelist:write_csv"),
    Format("pairs", (".pairs",), "pairs:read", "pairs:write"),
    Format("matrix", (".matrix",), "matrix:read", "matrix:write"),
    Format(
        "degree-lists",
        (".degree-lists",),
        "neighbor_lists:read_degree_lists",
        "neighbor_lists:write_degree_lists",
    ),
    Format("adjlist", (".adjlist", ".adj"), "adjlist:read"),
    Format("lgf", (".lgf",), "lgf:read", signature=r"@(red_|blue_)?nodes\b(?![,;])"),
    Format(
        "graphml",
        (".graphml",),
        "graphml:read",
        "graphml:write",
        signature=r"<(\?xml|!--|!DOCTYPE graphml|(\w+:)?graphml\b)",
        data="weights",
        content="text",
    ),
    Format(
        "gml",
        (".gml",),
        "gml:read",
        signature=r'(?i:(?:(?:creator|version|comment)\s++(?:"[^"]*+"|\S++)\s++)*+graph\s*\[)',
        content="text",
    ),
    Format("npz", (".npz",), "npz:read", "npz:write", data="any", content="bytes"),
]
FORMATS = {format.name: format for format in _FORMATS}
TABLES = ("edgelist", "tsv", "csv")  # their extensions are also given to files of other formats
WRITTEN_FORMATS = tuple(format.name for format in _FORMATS if format.writer)
