"""The parameters of a generator or an algorithm, as its signature declares them."""

import inspect
import json
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np

from ..errors import InputError, unknown

_Bound = float | Callable[[Mapping[str, Any]], float]

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Between:
    """Marks the range of an `Annotated` number. A bound may be a function of all arguments."""

    low: _Bound
    high: _Bound = math.inf
    reason: str = ""


Share = Annotated[float, Between(0, 1)]


@dataclass(frozen=True)
class Parameter:
    """A name, a default, and what is known of the values that it takes."""

    name: str
    default: Any = inspect.Parameter.empty
    kind: type | None = None  # bool, int, float or str
    choices: tuple[Any, ...] = ()
    bounds: Between | None = None
    is_annotated: bool = False  # whether `kind` or `choices` comes from an annotation

    @property
    def required(self) -> bool:
        """Whether there is no default."""
        return self.default is inspect.Parameter.empty

    def convert(self, value: Any) -> Any:
        """Return a value as JSON holds it, and as the declared kind if nothing is lost by that."""
        value = self._as_json(value)
        if self.choices and value not in self.choices:
            choices = " or ".join(map(str, self.choices))
            raise InputError(f"{self.name} must be {choices}, not {value!r}")
        if self.kind in (None, type(value)) or (value is None and self.default is None):
            return value
        if self.kind is not None and self.kind is not bool and type(value) in (int, float):
            with suppress(OverflowError):
                if self.kind is not int or value == int(value):
                    return self.kind(value)
        raise InputError(f"{self.name} must be {_KINDS[self.kind or str]}, not {value!r}")

    def check_bounds(self, arguments: Mapping[str, Any]) -> None:
        """Raise `InputError` if this parameter's value among the arguments is out of range."""
        value = arguments.get(self.name)
        if self.bounds is None or value is None:
            return
        ends = self.bounds.low, self.bounds.high
        low, high = (end(arguments) if callable(end) else end for end in ends)
        if not low <= value <= high:
            span = f"at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
            reason = f": {self.bounds.reason}" if self.bounds.reason else ""
            raise InputError(f"{self.name} must be {span}, not {value:,}{reason}")

    def _as_json(self, value: object) -> Any:
        if type(value) is int:
            return value
        plain = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        try:
            return json.loads(json.dumps(plain, allow_nan=False))
        except (TypeError, ValueError, RecursionError):
            if isinstance(plain, float):
                raise InputError(f"{self.name} must be finite, not {plain}") from None
            kinds = "a finite number, text, a truth value or a list of those"
            raise InputError(f"{self.name} must be {kinds}, not {type(value).__name__}") from None


def converted(parameters: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """Convert each given value for its parameter, and sort them by name.

    >>> converted({"tries": Parameter("tries", kind=int)}, {"tries": 4.0})
    {'tries': 4}
    """
    values = {}
    for key in sorted(given, key=str):
        if key not in parameters:
            raise unknown("parameter", str(key), parameters)
        values[key] = parameters[key].convert(given[key])
    return values


def check_bounds(parameters: Mapping[str, Parameter], arguments: Mapping[str, Any]) -> None:
    """Raise `InputError` if an argument, or a default that it leaves in place, is out of range."""
    defaults = {
        key: parameter.default for key, parameter in parameters.items() if not parameter.required
    }
    for parameter in parameters.values():
        parameter.check_bounds({**defaults, **arguments})


def read_parameters(function: Callable[..., Any]) -> list[Parameter]:
    """Describe the named parameters of a function."""
    declared = inspect.signature(function)
    # Postponed annotations may name what only a type checker imports; the defaults then decide.
    with suppress(NameError, AttributeError, SyntaxError, TypeError):
        declared = inspect.signature(function, eval_str=True)
    return [
        _describe(parameter.name, parameter.annotation, parameter.default)
        for parameter in declared.parameters.values()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]


def _describe(name: str, annotation: Any, default: Any) -> Parameter:
    bounds = None
    if get_origin(annotation) is Annotated:
        annotation, *marks = get_args(annotation)
        bounds = next((mark for mark in marks if isinstance(mark, Between)), None)
    if get_origin(annotation) is Literal:
        return Parameter(name, default, choices=get_args(annotation), is_annotated=True)
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        annotation = kinds[0] if len(kinds) == 1 else object
    is_annotated = any(annotation in (kind, kind.__name__) for kind in _KINDS)
    if annotation is inspect.Parameter.empty or isinstance(annotation, str):
        annotation = next((kind for kind in _KINDS if kind.__name__ == annotation), type(default))
    kind = next((kind for kind in _KINDS if kind is annotation), None)
    return Parameter(name, default, kind, (), bounds, is_annotated)


def parameters_after(count: int, function: Callable[..., Any]) -> list[Parameter]:
    """Describe the parameters that can be given by name after `count` positional arguments."""
    try:
        signature = inspect.signature(function)
        taken = signature.bind_partial(*range(count)).arguments
    except (TypeError, ValueError):  # a compiled function may have no signature
        return []
    return [
        parameter
        for parameter in read_parameters(function)
        if parameter.name not in taken
        and signature.parameters[parameter.name].kind is not inspect.Parameter.POSITIONAL_ONLY
    ]
