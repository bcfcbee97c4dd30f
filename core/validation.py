"""Checking values from files against the annotations of a dataclass, with one-line errors."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Annotated, Any, TypeVar, get_args

import msgspec

from .errors import InputError

Int64 = Annotated[int, msgspec.Meta(ge=-(2**63), le=2**63 - 1)]

_Record = TypeVar("_Record")


def checked(name: str, value: object, annotation: Any) -> Any:
    """Convert a value to a type. The error quotes the description in the type's `msgspec.Meta`.

    >>> checked("n", 0, Annotated[int, msgspec.Meta(ge=1, description="1 or more")])
    Traceback (most recent call last):
    chordalbench.core.errors.InputError: n must be 1 or more, not 0
    """
    try:
        return msgspec.convert(value, annotation)
    except (msgspec.ValidationError, UnicodeError):
        wanted = _description(annotation)
        rule = f"must be {wanted}, not" if wanted else "cannot be"
        raise InputError(f"{name} {rule} {value!r:.60}") from None


def to_record(values: Mapping[str, Any], record: type[_Record]) -> _Record:
    """Make a dataclass from a mapping. Unknown keys are ignored, so a release may add some."""
    try:
        return msgspec.convert(values, record)
    except (msgspec.ValidationError, UnicodeError) as error:
        for field in fields(record):  # type: ignore[arg-type]
            if field.name in values:
                checked(field.name, values[field.name], field.type)
            elif field.default is field.default_factory is MISSING:
                raise InputError(f"{field.name} is missing") from None
        raise InputError(str(error)) from None


def _description(annotation: Any) -> str | None:
    if isinstance(annotation, msgspec.Meta):
        return annotation.description
    return next(filter(None, map(_description, get_args(annotation))), None)
