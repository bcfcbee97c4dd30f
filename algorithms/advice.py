"""Advice for an answer that is wrong only because it follows another convention than ours."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from types import SimpleNamespace
from typing import Any, NamedTuple

from ..core.chordal.recognition import Recognition
from ..core.graph import Graph
from ..core.plugins.algorithms import Algorithm
from ..core.plugins.problems import PROBLEMS
from .answers.checking import answer_in
from .answers.conventions import Convention
from .answers.printed import ProgramOutput
from .answers.shapes import SHAPES, Shape
from .answers.validation import MalformedError, is_integer

# On a tiny graph many wrong answers are right in reverse, by chance. So advice must also hold on
# these graphs. They have branches, so an elimination order and its reverse are never both perfect.
_EDGES = [(5, 2), (2, 7), (7, 5), (2, 0), (7, 3), (3, 6), (5, 4), (4, 2), (4, 1)]
_OTHER_EDGES = [((3 * u + 1) % 8, (3 * v + 1) % 8) for u, v in [*_EDGES, (5, 3), (3, 2)]]
_EDGES_WITH_HOLE = [*_EDGES, (1, 3)]


class Remedy(NamedTuple):
    """What to tell the user, and the algorithm as it would be after that change."""

    advice: str
    algorithm: Algorithm


def examples(algorithm: Algorithm) -> tuple[Graph, ...]:
    """Give the graphs on which a remedy must work before it is shown."""
    others = [] if algorithm.needs_chordal else [_EDGES_WITH_HOLE]
    return tuple(Graph.from_edges(8, edges) for edges in (_EDGES, _OTHER_EDGES, *others))


def remedies(algorithm: Algorithm, raw: object, n: int) -> Iterator[Remedy]:
    """Yield the changes of a declaration that might make what it returned right."""
    shape = SHAPES[PROBLEMS[algorithm.problem].answer]
    if isinstance(raw, ProgramOutput) and algorithm.translate is None:
        yield from _for_program(algorithm, raw, shape)
        return
    own, argument = algorithm.translate, "text" if isinstance(raw, ProgramOutput) else "answer"
    name = getattr(own, "__name__", "")
    given = f"{name if name.isidentifier() else 'your_translate'}({argument})" if own else argument
    for convention in shape.conventions:
        advice = _with_code(convention.words, argument, convention.code.replace("ANSWER", given))
        yield Remedy(advice, replace(algorithm, translate=_after(own, convention, n)))


def remark(algorithm: Algorithm, raw: object, optimum: float | None) -> str | None:
    """Name a likely cause that no remedy is known for."""
    shape = SHAPES[PROBLEMS[algorithm.problem].answer]
    output = raw if isinstance(raw, ProgramOutput) and algorithm.translate is None else None
    with suppress(Exception):  # the answer may be anything
        if output:
            (answer,) = output.answer_text.integers()
        else:
            answer = answer_in(algorithm, raw)
        if shape.is_witness and is_integer(type(answer)) and optimum in (None, answer):
            return f"{answer} looks like a size, but a witness is needed: {shape.description}"
    if output and not _is_well_formed(output, shape):
        first = 1 - output.first_vertex
        if _is_well_formed(replace(output, first_vertex=first), shape):
            return f"if it counts from {first}, set first_vertex={first}"
    return None


def _for_program(algorithm: Algorithm, output: ProgramOutput, shape: Shape) -> Iterator[Remedy]:
    for first in output.first_vertex, 1 - output.first_vertex:

        def parse(text: str, first: int = first) -> Any:
            return shape.parse(ProgramOutput(text.encode, 2**31, 0, first).answer_text)

        conventions = [way for way in shape.conventions if not way.from_one]
        if first != output.first_vertex:
            counted = Convention(f"read as counted from {first}", "ANSWER")
            conventions = [counted, *map(counted.then, conventions)]
        for convention in conventions:
            # With the other formats, first_vertex would change the program's input as well.
            if convention.code == "ANSWER" and algorithm.input_name not in ("pairs", "edgelist"):
                advice = f"it would be right if {convention.words}: set first_vertex={first}"
            elif shape.reading:
                code = convention.code.replace("ANSWER", _reading(shape.reading, output, first))
                advice = _with_code(convention.words, "text", code)
            else:
                advice = f"it would be right if {convention.words}, which translate= can do"
            yield Remedy(advice, replace(algorithm, translate=_after(parse, convention, output.n)))


def _reading(template: str, output: ProgramOutput, first_vertex: int) -> str:
    """Write the shortest code that reads this program's text."""
    lines, words = "for line in text.splitlines()", "for word in text.split()"
    if output.has_other_lines:  # there are comments
        lines += " if line.strip()[:1].isdigit()"
        words = f"{lines} for word in line.split()"
    vertex = "int(word) - 1" if first_vertex else "int(word)"
    return template.format(lines=lines, words=words, vertex=vertex)


def _with_code(words: str, argument: str, code: str) -> str:
    return f"it would be right if {words}: use translate=lambda {argument}: {code}"


def _after(
    first: Callable[[Any], Any] | None, convention: Convention, n: int
) -> Callable[[Any], Any]:
    """Make the function that applies `first`, and then the convention's code."""
    names = {"cb": SimpleNamespace(Recognition=Recognition)}
    convert = eval(f"lambda ANSWER: {convention.code}", names)  # the code is our own constant
    most = n + 2**16  # an endless answer must not be read to its end

    def translate(raw: Any) -> Any:
        answer = raw if first is None else first(raw)
        if isinstance(answer, Iterator):
            answer = list(islice(answer, most + 1))
        if hasattr(answer, "__len__") and len(answer) > most:
            raise MalformedError("the answer is too long")
        return convert(answer)

    return translate


def _is_well_formed(output: ProgramOutput, shape: Shape) -> bool:
    try:
        shape.validate(shape.parse(output.answer_text), output.n)
    except MalformedError:
        return False
    return True
