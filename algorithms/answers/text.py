"""Reading the parts of an answer from the lines that a program printed."""

import re
from dataclasses import dataclass

from .malformed import MalformedError, shown
from .validation import SetTree, parents_in_tree

_INTEGERS = re.compile(r"(?:-?[0-9]{1,20}(?: |$))*+")


@dataclass(frozen=True)
class AnswerText:
    """A printed answer for a graph on n vertices. The methods return vertices that count from 0.

    >>> text = AnswerText(["1 2", "2 3"], n=3)
    >>> text.integers(), text.vertices(), text.sets()
    ([1, 2, 2, 3], [0, 1, 1, 2], [[0, 1], [1, 2]])
    """

    lines: list[str]  # without comments or empty lines, and with single spaces between words
    n: int
    first_vertex: int = 1

    def integers(self) -> list[int]:
        """Read every word as an integer."""
        return _integers(" ".join(self.lines))

    def vertices(self, words: str | None = None) -> list[int]:
        """Read every word as a vertex, or only the given words."""
        words = " ".join(self.lines) if words is None else words
        return _from_zero(words, self.first_vertex, self.n, "vertices")

    def sets(self) -> list[list[int]]:
        """Read each line as a set of vertices."""
        return [self.vertices(line) for line in self.lines]

    def tree(self) -> SetTree:
        """Read a tree decomposition in PACE's format. Its first bag becomes the root."""
        listed = [line[2:].partition(" ") for line in self.lines if line.startswith("b ")]
        bags = {
            _from_zero(number, 1, len(listed), "bags")[0]: self.vertices(members)
            for number, _, members in listed
        }
        if len(bags) < len(listed):
            raise MalformedError("two bags have the same number")
        others = (line for line in self.lines if not line.startswith(("b ", "s td ")))
        edges = [_from_zero(line, 1, len(bags), "bags") for line in others]
        for edge in edges:
            if len(edge) != 2:
                raise MalformedError(f"{shown([end + 1 for end in edge])} is not a pair of bags")
        parent = parents_in_tree(edges, len(bags))
        return SetTree([bags[node] for node in range(len(bags))], parent)


def _integers(words: str) -> list[int]:
    valid = _INTEGERS.match(words)
    if rest := words[valid.end() if valid else 0 :]:
        raise MalformedError(f"the program printed {shown(rest.split()[0])}, not an integer")
    return list(map(int, words.split()))


def _from_zero(words: str, first: int, count: int, what: str) -> list[int]:
    numbers, last = _integers(words), first + count - 1
    if numbers and (min(numbers) < first or max(numbers) > last):
        stray = next(number for number in numbers if not first <= number <= last)
        raise MalformedError(f"the program printed {stray}, but the {what} are {first} to {last}")
    return [number - first for number in numbers]
