"""The formula of a declared complexity, such as "n + m log n", evaluated at given sizes."""

import re
from collections import deque

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

_TOKEN = re.compile(r"\d+(?:\.\d+)?|log|sqrt|\S")
_SPELLINGS = {"**": "^", "²": "^2", "³": "^3", "·": "*", "×": "*", "√": "sqrt", "lg": "log"}
_SPELLINGS |= {"ln": "log", "|V|": "n", "|E|": "m", "O(": "(", "Θ(": "("}
_LONGEST = 100  # characters, which also bounds the recursion


def evaluate(complexity: str, n: Values, m: Values) -> Values | None:
    """Evaluate a complexity at these sizes; None if it is not a formula in n and m alone.

    >>> n, m = np.array([4.0, 8.0]), np.array([10.0, 20.0])
    >>> evaluate("O(n^2 + m log n)", n, m).tolist(), evaluate("n ω", n, m)
    ([36.0, 124.0], None)
    """
    for spelling, token in _SPELLINGS.items():
        complexity = complexity.replace(spelling, token)
    if len(complexity) > _LONGEST:
        return None
    parser = _Parser(deque([*_TOKEN.findall(complexity), ""]), {"n": n, "m": m})
    try:
        with np.errstate(all="ignore"):
            values = parser.sum() * np.ones_like(n)
        parser.expect("")
    except SyntaxError:
        return None
    return values if np.all(np.isfinite(values) & (values > 0)) else None


class _Parser:
    """Evaluates a formula. Factors side by side are a product, and `log` takes one factor."""

    def __init__(self, tokens: deque[str], sizes: dict[str, Values]) -> None:
        self.tokens, self.sizes = tokens, sizes

    def take(self, token: str) -> bool:
        found = self.tokens[0] == token
        if found:
            self.tokens.popleft()
        return found

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise SyntaxError

    def sum(self) -> Values:
        value = self.product()
        while self.take("+"):
            value = value + self.product()
        return value

    def product(self) -> Values:
        value = self.power()
        while self.tokens[0] not in ("+", ")", ""):
            if self.take("/"):
                value = value / self.power()
            else:
                self.take("*")
                value = value * self.power()
        return value

    def power(self) -> Values:
        if self.take("log"):
            exponent = self.atom() if self.take("^") else 1.0
            return np.asarray(np.log2(np.maximum(self.power(), 2)) ** exponent)
        if self.take("sqrt"):
            return np.sqrt(self.power())
        base = self.atom()
        return base ** self.power() if self.take("^") else base

    def atom(self) -> Values:
        token = self.tokens.popleft()
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token in self.sizes:
            return self.sizes[token]
        if token[:1].isdecimal():
            return np.array(float(token))
        raise SyntaxError
