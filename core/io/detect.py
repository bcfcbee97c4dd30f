"""Which format a text is in. Its content has the first word, and its extension the second."""

import re
from itertools import islice

from .files import format_by_name
from .formats.matrix_market import BANNER
from .parsing.scanning import worded_lines
from .parsing.source import Source
from .tables.fields import SAMPLE, content_lines
from .tables.layout import after_skipped

_HEAD = 2**16
# Each must match at the start of the content.
_OPENINGS = {
    "graphml": r"<(\?xml|!--|!DOCTYPE graphml|(\w+:)?graphml\b)",
    "gml": r"(?i:(?:(?:creator|version|comment)\s++(?:\"[^\"]*+\"|\S++)\s++)*+graph\s*\[)",
    "lgf": r"@(red_|blue_)?nodes\b(?![,;])",
    "graph6": r">>(graph|sparse)6<<",
}
_FOREIGN = {
    "a web page": r"(?i:<!DOCTYPE html|<html)",
    "a Git LFS pointer, which `git lfs pull` replaces": r"version https://git-lfs",
    "Pajek": r"(?i:\*(vertices|network)\b)",
    "Graphviz DOT": r"(?i:(strict\s+)?(di)?graph\b[^\n{]{0,99}\s*\{(?!['}]))",
    "JSON": r"\{\s*\"|\[\s*[\[{]",
    "GDF": r"nodedef>",
    "LEDA": r"LEDA\.GRAPH",
    "Ligra": r"(Weighted)?AdjacencyGraph\n",
    "SteinLib": r"33[dD]32945",
    "TSPLIB": r"NAME *:.*\n(COMMENT|TYPE) *:",
    "UCINET DL": r"(?i:dl[\s,]+n *=)",
    "TGF": r"([0-9]+( [^\d\n].*)?\n)++#\n\S+ \S",
}
_PROBLEM = re.compile(r'(?i)[ \t"]*p[\s,;"]+([a-z]+[\s,;"]+)[0-9]+[\s,;"]+[0-9]+')
_DECOMPOSITION = re.compile(r"s td [0-9]+ [0-9]+ [0-9]+")
_TABLES = (None, "edgelist", "tsv", "csv")


def detect(source: Source) -> str:
    """Name the format. For METIS, which has no mark of its own, see `may_be_metis`."""
    named = format_by_name(source.path)
    lines = [
        line[:_HEAD] for _, line in islice(content_lines(source, after_skipped(source)), SAMPLE)
    ]
    head = "\n".join(lines)[:_HEAD].lstrip()
    if BANNER.search(source.data, 0, _HEAD):
        return "mtx"
    for name, opening in _OPENINGS.items():
        if re.match(opening, head):
            return name
    start = source.data[:_HEAD].decode(errors="replace").lstrip()
    for name, opening in _FOREIGN.items():
        if re.match(opening, start if name == "TGF" else head):
            raise source.error(None, f"this looks like {name}, and is no format that we read")
    uncommented = [line for line in lines if not line.lstrip().startswith(("c", "C"))]
    if any(_PROBLEM.match(line) for line in uncommented[:3]):
        return "dimacs"
    if uncommented and _DECOMPOSITION.match(uncommented[0]):
        return "pace-td"
    if named in _TABLES or named == "metis":
        return _unmarked(source, lines, uncommented) or ("edgelist" if named != "metis" else named)
    return named


def _unmarked(source: Source, lines: list[str], uncommented: list[str]) -> str | None:
    """Recognise the formats that have no opening by what all their lines look like."""

    def all_match(pattern: str) -> bool:
        return bool(lines) and all(re.fullmatch(pattern, line.strip()) for line in lines)

    if all_match(r":?[?-~]+") and not all_match(r"\w+(\|\w+)+"):
        return "graph6"
    tagged = [line for line in uncommented if re.fullmatch(r"\s*e\s+[0-9]+\s+[0-9]+\s*", line)]
    if len(tagged) >= max(len(uncommented) - 1, 2) and not source.options.columns:
        return "dimacs"  # which will miss its problem line
    if all_match(r"[0-9]+ *:[0-9]+|[^\s,;]+ *:(\s.*)?"):
        return "adjlist"
    return None


def may_be_metis(source: Source) -> bool:
    """Tell whether the first line could be a METIS header for as many lines as follow it."""
    position, fields = next(worded_lines(source), (0, []))
    if not re.fullmatch(r"[0-9]{1,10} [0-9]+( [01]{1,3}( [0-9]+)?)?", " ".join(fields[:5])):
        return False
    lines = source.data.count(b"\n", position)
    return 0 < int(fields[0]) <= lines <= 1.1 * int(fields[0]) + 20


def is_plain_table(source: Source) -> bool:
    """Tell whether a file that fails as METIS is a table of edges, rather than METIS with a fault.

    Its rows are equally long, and do not name each other in turn as the rows of METIS do.
    """
    table = [fields for _, fields in islice(worded_lines(source), SAMPLE)]
    if len(table) < 2:
        return bool(table) and not table[0][0].isdigit()
    if not all(word.isascii() and word.isdigit() for word in table[0]):
        is_even = len(set(map(len, table[1:]))) == 1 and len(table) > 2
        return is_even or not any(fields[0].isdigit() for fields in table)
    if len(set(map(len, table))) > 1 or len(table[0]) < 2 or len(table[0][0]) > 18:
        return False
    n, *lists = table
    if len(lists) > int(n[0]):
        return True
    rows = {str(vertex): set(row) for vertex, row in enumerate(lists, 1)}
    mirrored = [u in rows[v] for u, row in rows.items() for v in row if v in rows and v != u]
    in_range = all(
        word.isdecimal() and 0 < float(word) <= int(n[0]) for row in lists for word in row
    )
    return n[0] != n[1] and (2 * sum(mirrored) <= len(mirrored) if mirrored else not in_range)
