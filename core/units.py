"""Times, sizes and other numbers as people write them."""

import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import InputError

_BYTE_UNITS = ("B", "KiB", "MiB", "GiB", "TiB", "PiB")


def format_seconds(seconds: float) -> str:
    """Give three significant digits in the unit that suits.

    >>> format_seconds(0.00123456), format_seconds(0.99996), format_seconds(4321)
    ('1.23 ms', '1.00 s', '4320 s')
    """
    seconds = float(f"{seconds:.3g}")
    scales = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))
    unit, scale = next((pair for pair in scales if seconds >= pair[1]), ("ns", 1e-9))
    return f"{_three_digits(seconds / scale)} {unit}"


def format_bytes(size: float) -> str:
    """Give about three significant digits in a binary unit.

    >>> format_bytes(512), format_bytes(3 * 2**29)
    ('512 B', '1.50 GiB')
    """
    power = min(max(int(size).bit_length() - 1, 0) // 10, len(_BYTE_UNITS) - 1)
    return f"{_three_digits(size / 1024**power) if power else int(size)} {_BYTE_UNITS[power]}"


def parse_bytes(text: str) -> int:
    """Read a size such as ``2G``, ``512 MB`` or ``1.5GiB``. Every unit is a power of 1024.

    >>> parse_bytes("1.5k")
    1536
    """
    match = re.fullmatch(r"(\d{1,18}(?:\.\d*)?) *(?:([kmgt])i?)?b?", text.strip().lower())
    if not match:
        raise InputError(f"{text!r} is not a size; write one like 512M or 2G")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def _three_digits(value: float) -> str:
    return f"{value:.{2 if value < 9.995 else 1 if value < 99.95 else 0}f}"


def parse_share(text: str, what: str) -> float:
    """Read a percentage or a fraction. A bare 10 could be either, and is refused.

    >>> parse_share("10%", "--threshold"), parse_share("0.25", "--threshold")
    (0.1, 0.25)
    """
    percent = text.strip().endswith("%")
    try:
        value = float(text.strip().removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 <= value < (1e6 if percent else 1):
        raise InputError(f"{what} takes a percentage such as 10%, not {text!r}")
    return value / 100 if percent else value


@contextmanager
def integers_of_any_size() -> Iterator[None]:
    """Lift Python's limit of 4,300 digits on turning integers into text and back, for a block."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)
