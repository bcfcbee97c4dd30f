"""From what an algorithm returned, or a program printed, to its problem's form of answer."""

from typing import Any

from ..core.errors import describe
from ..core.plugins.algorithms import Algorithm
from ..core.plugins.problems import PROBLEMS
from .answers.malformed import MalformedError, shown
from .answers.shapes import SHAPES
from .external.output import ProgramOutput


def answer_in(algorithm: Algorithm, raw: Any) -> Any:
    """Apply the algorithm's `translate`. Without one, a program's text is read by its shape."""
    if algorithm.translate is None:
        shape = SHAPES[PROBLEMS[algorithm.problem].answer]
        return shape.parse(raw.answer_text) if isinstance(raw, ProgramOutput) else raw
    given = raw.text if isinstance(raw, ProgramOutput) else raw
    try:
        return algorithm.translate(given)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise MalformedError(f"cannot translate {shown(given)}: {describe(error)}") from error
