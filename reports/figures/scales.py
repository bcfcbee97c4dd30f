"""Choosing an axis for some numbers or words: its scale, its ticks and how they are written."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from ...bench.stats.measures import Measure
from ...core.errors import printable
from ...core.units import format_bytes, format_seconds
from ..sections.wording import format_count, natural
from .chart import Axis

SIZE_LABEL = "n + m"

_LOG_GAPS = 100  # gaps get a log axis if a quarter of them are this far below the largest
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def variable_axis(name: str, values: Collection[Any]) -> tuple[Axis, dict[Any, float]]:
    """Choose an axis for the values of a variable, and give the place of each on it.

    >>> [variable_axis("k", values)[0].scale for values in ([1, 5, 9, 13], [1, 2, 4])]
    ['linear', 'log']
    """
    if any(isinstance(value, str) for value in values):
        words = sorted(values, key=lambda value: natural(str(value)))
        axis = Axis(
            name,
            lambda tick: str(words[int(tick)]),
            "linear",
            limits=(-0.5, len(words) - 0.5),
            ticks=range(len(words)),
            named=True,
        )
        return axis, {word: place for place, word in enumerate(words)}
    places = {value: float(value) for value in values}
    if name == SIZE_LABEL:
        return Axis(name, _power), places
    numbers = sorted(places.values())
    log = _spreads_better_by_logarithm(numbers)
    steps = np.diff(np.log(numbers) if log else numbers)
    apart = (steps >= steps.sum() / 12).all()
    return Axis(name, _plain, "log" if log else "linear", ticks=numbers if apart else ()), places


def _spreads_better_by_logarithm(numbers: Sequence[float]) -> bool:
    """Tell whether the largest step takes less of a log axis than of a linear one."""
    if numbers[0] <= 0 or len(numbers) < 3:
        return numbers[-1] >= 8 * numbers[0] > 0
    linear, log = np.diff(numbers), np.diff(np.log(numbers))
    return bool(log.max() * linear.sum() < linear.max() * log.sum())


def measure_axis(label: str, measure: Measure, heights: Sequence[float]) -> Axis:
    """Give costs a log axis, unless one is not positive. Values get a linear one."""
    ticks: dict[str, Callable[[float], str]] = {"seconds": format_seconds, "bytes": format_bytes}
    write = ticks.get(measure.unit, format_count if measure.is_time else None)
    tick = _plain if write is None else lambda height: _trimmed(write(height))
    log = measure.is_cost and not any(height <= 0 for height in heights)
    return Axis(label, tick, "log" if log else "linear", base=2 if measure.unit == "bytes" else 10)


def ratio_axis(label: str, ratios: Sequence[float]) -> Axis:
    """Give ratios a log axis, unless they are all near 1 or one is not positive."""
    known = [ratio for ratio in ratios if not math.isnan(ratio)] or [1.0]
    return Axis(label, times, "log" if max(known) > 4 * min(known) > 0 else "linear")


def gap_axis(label: str, means: Sequence[float], ends: Sequence[float], unit: str = "") -> Axis:
    """Make the axis linear, unless the mean gaps span orders of magnitude.

    It reaches from 0 to the `ends` of the bars. Gaps with a `unit` are differences, not shares.
    """
    tick: Callable[[float], str] = _percent
    if unit:
        label, tick = f"{label},\nin {printable(unit)}", _plain
    gaps = sorted(gap for gap in means if gap > 0)
    most = max([*gaps, *(end for end in ends if end > 0)], default=1.0 if unit else 0.01)
    if not gaps or gaps[-1] < _LOG_GAPS * gaps[len(gaps) // 4]:
        return Axis(label, tick, "linear", limits=(-0.06 * most, 1.08 * most))
    top = math.floor(math.log10(2 * most))
    bottom = max(math.floor(math.log10(gaps[0])), top - 5)
    powers = [10.0**power for power in range(bottom, top + 1)]
    limits = (-0.4 * powers[0], 2 * most)
    return Axis(label, tick, linear_below=powers[0], limits=limits, ticks=[0, *powers])


def times(ratio: float) -> str:
    """Write a ratio at a tick."""
    return f"{_power(ratio)}×"


def _plain(tick: float) -> str:
    return f"{tick:z,g}" if tick < 1e6 else _power(tick)


def _percent(share: float) -> str:
    return f"{100 * share:z,g}%"


def _trimmed(quantity: str) -> str:
    digits, _, unit = quantity.partition(" ")
    return f"{float(digits):g} {unit}".strip()


def _power(tick: float) -> str:
    """Write a size as papers do.

    >>> _power(200), _power(10_000), _power(2e6)
    ('200', '10⁴', '2×10⁶')
    """
    if tick < 1000:
        return f"{tick:g}"
    exponent = math.floor(math.log10(tick))
    return f"{tick / 10**exponent:g}×10".removeprefix("1×") + str(exponent).translate(_SUPERSCRIPTS)
