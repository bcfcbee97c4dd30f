"""Reading what an external program prints. It numbers vertices from 1, as its graph file does."""

import math
import re
from dataclasses import dataclass
from typing import Any

from ...core.chordal.recognition import Recognition
from ...core.plugins.problems import Shape
from ..answers.malformed import MalformedError, shown
from ..answers.shapes import SetTree

_INTEGERS = re.compile(r"(?:-?[0-9]{1,20}(?: |$))*+")


@dataclass(frozen=True)
class Printout:
    """A program's standard output for a graph on n vertices, and how long it ran by our clock."""

    output: bytes
    n: int
    elapsed: float

    def lines(self) -> list[str]:
        """The lines that are neither empty nor comments, with single spaces between words."""
        utf16 = self.output.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = self.output.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
        lines = (" ".join(line.split()) for line in text.splitlines())
        return [line for line in lines if line and line[:2] not in ("c", "c ")]


def reported_seconds(printout: Printout) -> float | None:
    """Return the solving time that the program claims, if it claims one that can be true."""
    claims = [line[8:] for line in printout.lines() if _is_time(line)]
    if not claims:
        return None
    if len(claims) > 1:
        raise MalformedError(f"the program printed {len(claims)} lines of seconds, not one")
    try:
        seconds = float(claims[0])
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise MalformedError(f"the seconds must be a positive number, not {shown(claims[0])}")
    if seconds > printout.elapsed:
        raise MalformedError(
            f"the program claims {seconds:.3g} seconds, but ran for only {printout.elapsed:.3g}"
        )
    return seconds


def parse_answer(shape: Shape | None, printout: Printout) -> Any:
    """Read an answer of the given shape, with vertices from 0. Without a shape it stays text.

    >>> parse_answer("vertex-sets", Printout(b"c two cliques\\n1 2\\n2 3\\nseconds 0.1\\n", 3, 1.0))
    [[0, 1], [1, 2]]
    """
    n, lines = printout.n, [line for line in printout.lines() if not _is_time(line)]
    match shape:
        case "vertices" | "order":
            return _from_one(" ".join(lines), n)
        case "per-vertex":
            return _integers(" ".join(lines))
        case "vertex-sets":
            return [_from_one(line, n) for line in lines]
        case "integer":
            numbers = _integers(" ".join(lines))
            return numbers[0] if len(numbers) == 1 else numbers
        case "recognition":
            return _recognition(" ".join(lines), n)
        case "clique-tree":
            return _clique_tree(lines, n)
    return "\n".join(lines)


def _is_time(line: str) -> bool:
    return line[:8] in ("seconds", "seconds ")


def _integers(text: str) -> list[int]:
    valid = _INTEGERS.match(text)
    if rest := text[valid.end() if valid else 0 :]:
        raise MalformedError(f"the program printed {shown(rest.split()[0])}, not an integer")
    return list(map(int, text.split()))


def _from_one(text: str, count: int, what: str = "vertices") -> list[int]:
    numbers = _integers(text)
    if numbers and (min(numbers) < 1 or max(numbers) > count):
        stray = next(number for number in numbers if not 1 <= number <= count)
        raise MalformedError(f"the program printed {stray}, but the {what} are 1 to {count}")
    return [number - 1 for number in numbers]


def _recognition(text: str, n: int) -> bool | Recognition:
    word, _, rest = text.partition(" ")
    if word.lower() not in ("yes", "no"):
        raise MalformedError(f"the program must start with yes or no, not {shown(word)}")
    chordal, proof = word.lower() == "yes", _from_one(rest, n)
    if not proof:
        return chordal
    return Recognition(order=proof) if chordal else Recognition(hole=proof)


def _clique_tree(lines: list[str], n: int) -> SetTree:
    """Read a tree decomposition in PACE's format, and hang it from its first bag."""
    listed = [line[2:].partition(" ") for line in lines if line.startswith("b ")]
    bags = {_from_one(bag, len(listed), "bags")[0]: _from_one(rest, n) for bag, _, rest in listed}
    if len(bags) < len(listed):
        raise MalformedError("two bags have the same number")
    others = (line for line in lines if not line.startswith(("b ", "s td ")))
    edges = [_from_one(line, len(bags), "bags") for line in others]
    neighbors: list[list[int]] = [[] for _ in bags]
    for edge in edges:
        if len(edge) != 2:
            raise MalformedError(f"{shown([end + 1 for end in edge])} is not a pair of bags")
        neighbors[edge[0]].append(edge[1])
        neighbors[edge[1]].append(edge[0])
    parent = {0: -1} if bags else {}
    reached = list(parent)
    for node in reached:
        for other in neighbors[node]:
            if other not in parent:
                parent[other] = node
                reached.append(other)
    if len(reached) < len(bags) or len(edges) > max(len(bags) - 1, 0):
        raise MalformedError(f"the edges do not join the {len(bags)} bags into one tree")
    nodes = range(len(bags))
    return SetTree([bags[node] for node in nodes], [parent[node] for node in nodes])
