"""Which format a text says that it is in."""

import re
from itertools import islice

from .files import format_by_name, split_name
from .formats.matrix_market import BANNER
from .parsing.source import Source
from .tables.fields import SAMPLE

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
    "Harwell-Boeing": r"(.*\n){1,2}(?i:[rcpiq][suhzr][ae])( +[0-9]+){3,4} *\n *\(",
    "BIF or Hugin's NET": r"(?s:/\*.*?\*/\s*)?(network\b[^\n{]{0,99}|net)\s*\{(?!['}])",
    "UAI": r"(MARKOV|BAYES)\s*\n\s*[0-9]+\s*\n",
    "SDPA": r'(["*].*\n)*+( *\d+ *([=(a-zA-Z].*)?\n){2}(.*\n){2} *\d+([ \t]+\d+){3}[ \t]+\S+ *\n',
    "a list of hyperedges": r"(c.*\n)*+p (hs|htd) [0-9]|[\w:-]+ *\([\w:, -]+\)(,\s*\w+ *\(|\.$)",
    "networkx's multiline adjacency list": r"(\S+ 0\n)*+\S+ [0-9]+\n\S+ \{",
}
_FOREIGN_SUFFIXES = {
    ".hgr": "a list of hyperedges",
    ".dat-s": "SDPA",
    ".lgl": "LGL",
    ".sif": "Cytoscape's SIF",
}
_PROBLEM = re.compile(r'(?i)[ \t"]*p[\s,;"]+([a-z]+[\s,;"]+)[0-9]+[\s,;"]+[0-9]+')
_DECOMPOSITION = re.compile(r"s td [0-9]+ [0-9]+ [0-9]+")


def marked_format(source: Source) -> str | None:
    """Name the format that the content marks, if any. Refuse those that we do not read."""
    content = islice(source.content_lines(source.start), SAMPLE)
    lines = [line[:_HEAD] for _, line in content]
    head = "\n".join(lines)[:_HEAD].lstrip()
    if BANNER.search(source.data, 0, _HEAD):
        return "mtx"
    for name, opening in _OPENINGS.items():
        if re.match(opening, head):
            return name
    start = source.data[:_HEAD].decode(errors="replace").lstrip()
    for name, opening in _FOREIGN.items():
        if re.match(opening, start if name == "TGF" else head):
            raise source.error(None, f"this looks like {name}, which we do not read")
    uncommented = [line for line in lines if not line.lstrip().startswith(("c", "C"))]
    if any(_PROBLEM.match(line) for line in uncommented[:3]):
        return "dimacs"
    if uncommented and _DECOMPOSITION.match(uncommented[0]):
        return "pace-td"
    suffix = split_name(source.path)[1].lower()
    if suffix in _FOREIGN_SUFFIXES and not source.options.columns:
        advice = ["columns=1,3"] if suffix == ".sif" else []
        fault = f"{suffix} stands for {_FOREIGN_SUFFIXES[suffix]}, which we do not read"
        raise source.error(None, fault, *advice)
    if not lines or format_by_name(source.path) not in (None, "edgelist", "tsv", "csv", "metis"):
        return None

    def all_match(pattern: str) -> bool:
        return all(re.fullmatch(pattern, line.strip()) for line in lines)

    if all_match(r":?[?-~]+") and not all_match(r"\w+(\|\w+)+"):
        return "graph6"
    tagged = [line for line in uncommented if re.fullmatch(r"\s*e\s+[0-9]+\s+[0-9]+\s*", line)]
    if len(tagged) >= max(len(uncommented) - 1, 2) and not source.options.columns:
        return "dimacs"  # which will miss its problem line
    return "adjlist" if all_match(r"[0-9]+ *:[0-9]+|[^\s,;]+ *:(\s.*)?") else None
