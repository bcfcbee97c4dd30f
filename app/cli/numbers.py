"""Reading numbers from flags, without taking one country's spelling for another number."""

import re
import warnings

from chordalbench.core.errors import InputError

_WHOLE = "-n"  # the flag that takes whole numbers
_FRACTION = "-d"  # the flag that takes numbers up to 1


def numbers(lists: list[str] | None, flag: str) -> list[float] | None:
    """Read the comma-separated values of a repeatable flag.

    >>> numbers(["10,1e3", "0.5"], "-n")
    [10, 1000, 0.5]
    """
    values = []
    for text in lists or ():
        _check_commas(text, flag)
        values += [number(part, flag) for part in text.split(",")]
    return values or None


def number(text: str, flag: str) -> float:
    """Read the one value of a flag. A whole number is returned as an `int`.

    >>> number("0,5", "-d")
    Traceback (most recent call last):
    chordalbench.core.errors.InputError: -d 0,5: ',' is not the decimal point; write 0.5
    """
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*", text.strip())
    if grouped and flag == _WHOLE:
        raise _thousands(text, flag, grouped[1])
    if re.fullmatch(r"\d*,\d+", text.strip()) and flag != _WHOLE:
        raise _decimal_comma(text, flag)
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{flag}: {text!r} is not a number") from None
    return int(value) if value.is_integer() else value


def _check_commas(text: str, flag: str) -> None:
    """Refuse a comma that is part of a number. The digits after it give it away."""
    for before, after in re.findall(r"(?<![^,])(\d+),(?=(\d+)(?:[eE]-?\d+)?(?:,|$))", text.strip()):
        pair = f"{before},{after}"
        leading_zero = re.match(r"0\d", after)
        if flag == _WHOLE:
            if leading_zero:
                raise _thousands(text, flag, ",")
        elif leading_zero or (flag == _FRACTION and float(after) > 1):
            raise _decimal_comma(pair, flag)
        elif before == "0":
            warnings.warn(
                f"{flag} {pair} is read as the two values 0 and {after}, because ',' separates "
                f"values; for one value write 0.{after}",
                stacklevel=3,
            )


def _thousands(text: str, flag: str, separator: str) -> InputError:
    return InputError(f"{flag} {text}: write numbers without the thousands separator {separator!r}")


def _decimal_comma(text: str, flag: str) -> InputError:
    plain = text.replace(",", ".")
    return InputError(f"{flag} {text}: ',' is not the decimal point; write {plain}")
