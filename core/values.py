"""The values of answers: when two are equal, and when an exact algorithm contradicts itself.

A gate loads this module into other versions, so it imports no kernel.
"""

import math
from collections.abc import Iterable
from numbers import Integral

from .units import integers_of_any_size

_LARGEST_FLOAT = 1e308


def same_value(one: float, other: float) -> bool:
    """Compare integers exactly, and other numbers up to rounding.

    >>> same_value(2**70, 2**70 + 1), same_value(0.1 + 0.2, 0.3), same_value(math.inf, math.inf)
    (False, True, True)
    """
    if one == other:
        return True
    if isinstance(one, Integral) and isinstance(other, Integral):
        return False
    return max(abs(one), abs(other)) < _LARGEST_FLOAT and math.isclose(one, other)


def beats(one: float, other: float, better: str | None) -> bool:
    """Tell whether one value is better than another, where "less" or "more" is `better`.

    >>> beats(2, 3, "less"), beats(2, 3, None), beats(0.3, 0.1 + 0.2, "less")
    (True, False, False)
    """
    is_ahead = one < other if better == "less" else better == "more" and one > other
    return is_ahead and not same_value(one, other)


def inconsistent_values(
    values: Iterable[float], *, exact: bool, proven: bool
) -> tuple[float, float] | None:
    """Give two different values that an exact algorithm gave on one instance, or None.

    `values` are those of all its calls. They may differ if the checker has `proven` each answer
    right, as the sizes of minimal triangulations do.

    >>> inconsistent_values([3, 3, 8, 3], exact=True, proven=False)
    (3, 8)
    """
    if not exact or proven:
        return None
    numbers = (value for value in values if value == value)  # not NaN
    first = next(numbers, 0)
    return next(((first, value) for value in numbers if not same_value(first, value)), None)


@integers_of_any_size()
def format_value(value: float) -> str:
    """Write a value for a message, but only the ends of a very long integer.

    >>> format_value(2**70), format_value(0.1 + 0.2), format_value(10**5000 + 1)
    ('1180591620717411303424', '0.3', '1000000000…0000000001 (5,001 digits)')
    """
    text = str(value) if isinstance(value, int) else f"{value:.12g}"
    return text if len(text) <= 60 else f"{text[:10]}…{text[-10:]} ({len(text):,} digits)"
