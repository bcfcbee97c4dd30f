"""From what an algorithm returned, or a program printed, to its problem's form of answer."""

from pathlib import Path
from traceback import extract_tb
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
        cause = describe(error)
        if frames := extract_tb(error.__traceback__)[1:]:  # none for a compiled function
            cause += f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
        raise MalformedError(f"cannot translate {shown(given)}: {cause}") from error
