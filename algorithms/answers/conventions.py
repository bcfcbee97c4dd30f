"""Other ways in which people write an answer, each with the Python code that converts it."""

from typing import NamedTuple


class Convention(NamedTuple):
    """A way to write an answer. A user is shown the very `code` that was tried."""

    words: str  # completes "it would be right if …"
    code: str  # an expression, with ANSWER where the given answer goes
    from_one: bool = False  # for a program, `first_vertex` does this instead

    def then(self, later: "Convention") -> "Convention":
        """Convert by this convention, and the result by another."""
        code = later.code.replace("ANSWER", self.code)
        return Convention(f"{self.words} and {later.words}", code, self.from_one or later.from_one)


def _from_one(code: str) -> Convention:
    return Convention("read as counted from 1", code, from_one=True)


_FROM_ONE = _from_one("[v - 1 for v in ANSWER]")
_REVERSED = Convention("reversed", "list(ANSWER)[::-1]")
_POSITIONS = [
    Convention(
        "inverted (read as each vertex's position)",
        f"[v for v, _ in sorted({pairs}, key=lambda pair: pair[1])]",
    )
    for pairs in ("ANSWER.items()", "enumerate(ANSWER)")
]
_FORWARDS = [_FROM_ONE, *_POSITIONS, _POSITIONS[0].then(_FROM_ONE)]
_SETS_FROM_ONE = _from_one("[[v - 1 for v in part] for part in ANSWER]")
_ITEMS = [  # of a pair such as (size, witness)
    Convention("only its first item were taken", "ANSWER[0]"),
    Convention("only its second item were taken", "ANSWER[1]"),
]

OF_VERTICES = (_FROM_ONE, *_ITEMS)
OF_ORDER = (_REVERSED, *_FORWARDS, *(way.then(_REVERSED) for way in _FORWARDS), *_ITEMS)
# Any order is valid here, so nothing tells whether one should be reversed or inverted.
OF_TRIANGULATION = (_FROM_ONE, _SETS_FROM_ONE, *_ITEMS)
OF_VERTEX_SETS = (_SETS_FROM_ONE,)
OF_PER_VERTEX = (
    _from_one("{v - 1: k for v, k in ANSWER.items()}"),
    _from_one("ANSWER[1:]"),
    *(
        Convention(
            "inverted (read as the vertices of each class)",
            f"{{v: k for k, part in enumerate({parts}) for v in part}}",
        )
        for parts in ("ANSWER.values()", "ANSWER")
    ),
    *_ITEMS,
)
OF_RECOGNITION = (
    Convention("inverted", "not ANSWER"),
    *(
        way._replace(
            code=f"cb.Recognition(order={way.code.replace('ANSWER', 'ANSWER.order')}) "
            f"if ANSWER else cb.Recognition(hole={way.code.replace('ANSWER', 'ANSWER.hole')})",
        )
        for way in (_REVERSED, _FROM_ONE, _FROM_ONE.then(_REVERSED))
    ),
)
OF_TREE = tuple(
    _from_one(f"({_SETS_FROM_ONE.code.replace('ANSWER', 'ANSWER[0]')}, {parent})")
    for parent in ("ANSWER[1]", "[p - 1 for p in ANSWER[1]]")
)
