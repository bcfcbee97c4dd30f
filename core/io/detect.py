"""Which format the content of a file says that it is in."""

import re
from itertools import islice, product

from .files import format_by_name, split_name
from .formats import FORMATS, TABLES
from .parsing.source import Source
from .tables.fields import SAMPLE

_HEAD = 2**16
# Formats that we refuse by name. Each pattern must match at the start of the content.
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


def binary_format(source: Source) -> str | None:
    """Name the format of a file that is not text."""
    if source.data.startswith(b"PK\3\4"):
        return "npz"
    if length := re.match(rb" *([0-9]{1,9})\r?\n(?=[cp]\s)", source.data):
        preamble = source.data[length.end() :][: int(length[1])]
        if re.search(rb"(?m)^p \w+ +[0-9]+ +[0-9]+(\s*\n[ncdvx]\b.*)*+\s*\Z", preamble):
            return "dimacs-binary"
    named = format_by_name(source.path)
    # The extension .b is too common to mean binary DIMACS without that preamble.
    return (
        named if named and named != "dimacs-binary" and FORMATS[named].content == "bytes" else None
    )


def marked_format(source: Source) -> str | None:
    """Name the format that the content marks, if any. Refuse those that we do not read."""
    start = source.start
    lines = [line[:_HEAD] for _, line in islice(source.content_lines(start), SAMPLE)]
    head = "\n".join(lines).lstrip()
    with_comments = source.data[start : start + _HEAD].decode(errors="replace").lstrip()
    signed = [format for format in FORMATS.values() if format.signature]
    for text, format in product((with_comments, head), signed):
        if re.match(format.signature, text):
            return format.name
    for name, opening in _FOREIGN.items():
        if re.match(opening, with_comments if name == "TGF" else head[:_HEAD]):
            raise source.error(None, f"this looks like {name}, which we do not read")
    named, suffix = format_by_name(source.path), split_name(source.path)[1].lower()
    if not named and suffix in _FOREIGN_SUFFIXES and not source.options.columns:
        are_edges = all(3 in (len(line.split()), line.count("\t") + 1) for line in lines)
        advice = ["columns=1,3"] if suffix == ".sif" and are_edges else []
        fault = f"{suffix} stands for {_FOREIGN_SUFFIXES[suffix]}, which we do not read"
        raise source.error(None, fault, *advice)
    if lines and named in (None, *TABLES, "metis"):
        return _format_of_lines(source, [line.strip() for line in lines])
    return None


def _format_of_lines(source: Source, lines: list[str]) -> str | None:
    """Name a format without a signature, if all the first lines have its form."""

    def all_match(pattern: str) -> bool:
        return all(re.fullmatch(pattern, line) for line in lines)

    if all_match(r":?[?-~]+") and not all_match(r"\w+(\|\w+)+"):
        return "graph6"
    uncommented = [line for line in lines if not line.startswith(("c", "C"))]
    tagged = [line for line in uncommented if re.fullmatch(r"e\s+[0-9]+\s+[0-9]+", line)]
    if len(tagged) >= max(len(uncommented) - 1, 2) and not source.options.columns:
        return "dimacs"  # which will miss its problem line
    return "adjlist" if all_match(r"[0-9]+ *:[0-9]+|[^\s,;]+ *:(\s.*)?") else None
