"""Meeting a density or a mean degree: a generator is tuned by pilot draws with fixed seeds.

The setting decides which graph a seed gives. So every decision here rests on integers or on
correctly rounded arithmetic, and no constant may change.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import count, islice
from typing import Any

from ..core.conversion import Structure
from ..core.errors import InputError
from ..core.instance import Instance, structure_of
from ..core.plugins.generators import Dial, Generator, Setting
from ..core.plugins.spec import format_params
from ..core.representation import SubtreeRepresentation
from .building.randomness import Rng, rng_for
from .building.structures import Draft, call

TOLERANCE = 0.05


class MissedTargetError(InputError):
    """No graph, or none that the generator draws, has the density or degree that was asked for."""


@dataclass(frozen=True)
class Target:
    """What a user asked of a graph on n vertices."""

    n: int
    measure: str  # "density" or "degree"
    value: float
    edges: int  # the nearest to the value
    window: range  # the numbers of edges within the tolerance

    def __str__(self) -> str:
        return f"{self.measure} {self.value:g} at n={self.n:,}"

    def show(self, *edges: int) -> str:
        """Give the span of some numbers of edges, in the measure that the user chose."""
        unit = _edges_per_unit(self.measure, self.n) or 1
        ends = (f"{float(f'{float(m / unit):.3g}'):g}" for m in (min(edges), max(edges)))
        return f"{self.measure} {' to '.join(dict.fromkeys(ends))}"

    def expressed_as(self, measure: str) -> float:
        """Return the value as a density or as a degree."""
        exact = Fraction(repr(self.value)) * _edges_per_unit(self.measure, self.n)
        unit = _edges_per_unit(measure, self.n)
        return float(exact / unit) if unit else self.value


def target_of(n: int, params: Mapping[str, Any]) -> Target | None:
    """Read the target among checked parameters, if there is one.

    >>> target_of(100, {"degree": 5.0}).window
    range(238, 263)
    """
    measure = next((key for key in ("density", "degree") if key in params), None)
    if measure is None:
        return None
    return _target(n, measure, params[measure], params.get("tolerance", TOLERANCE))


@lru_cache(typed=True)  # the exact fractions cost as much as a small graph does
def _target(n: int, measure: str, value: float, tolerance: float) -> Target:
    exact = Fraction(repr(value)) * _edges_per_unit(measure, n)
    slack = exact * Fraction(repr(tolerance))
    # The ends are left out where possible, so that a check in floating point always agrees.
    low, high = math.floor(exact - slack) + 1, math.ceil(exact + slack) - 1
    if low > high:
        low, high = math.ceil(exact - slack), math.floor(exact + slack)
    window = range(low, min(high, n * (n - 1) // 2) + 1)
    target = Target(n, measure, value, round(exact), window)
    if not window:
        nearest = " and ".join(target.show(m) for m in (math.floor(exact), math.ceil(exact)))
        raise MissedTargetError(
            f"no graph has {target} within tolerance {tolerance:g}; the nearest have {nearest}"
        )
    return target


def _edges_per_unit(measure: str, n: int) -> Fraction:
    return Fraction(n * (n - 1) if measure == "density" else n, 2)


MOST_PILOTS = 2000  # a setting that misses so many times in a row is refused

_PRESET_HITS = 8
_PROBE_PILOTS = 24
_MOST_STEPS = 30
_MOST_WORK = 10**8  # a few seconds' worth, after which pilots that all miss one way are given up


@dataclass(frozen=True)
class _Pilots:
    """The numbers of edges of some pilot draws."""

    edges: list[int] = field(default_factory=list)

    @property
    def mean(self) -> Fraction:
        return Fraction(sum(self.edges), len(self.edges))

    @property
    def variance(self) -> Fraction:
        squares = sum(m * m for m in self.edges) - self.mean * sum(self.edges)
        return squares / (len(self.edges) - 1)

    def hits(self, window: range) -> int:
        return sum(m in window for m in self.edges)

    def straddles(self, m: int) -> bool:
        return min(self.edges) < m < max(self.edges)

    def rules_out(self, window: range) -> bool:
        """Tell whether a bell curve with heavy tails puts under 1 draw in 3,000 in the window."""
        variance = self.variance + 1
        gap = max(window[0] - self.mean, self.mean - window[-1], Fraction(0))
        tail = (1 + gap * gap / (16 * variance)) ** -8
        return min(len(window) ** 2 / (6 * variance), Fraction(1)) * (3000 * tail) ** 2 < 1


@dataclass(frozen=True)
class _Probe:
    """How far a setting's mean number of edges lies above the target."""

    setting: Setting
    excess: Fraction
    on_target: bool


@dataclass(frozen=True)
class Tuner:
    """The search for one generator and target, with the arguments that the user has `given`."""

    plugin: Generator
    target: Target
    given: Setting

    def tune(self) -> Setting:
        """Return the further arguments under which a draw was seen to meet the target."""
        dial, window = self.plugin.dial, self.target.window
        candidates: list[Setting] = [{}]
        if dial is not None and dial.parameter not in self.given:
            preset = self._free(dial.presets.get(self.target.expressed_as("density"), {}))
            if preset and self._try(preset, _PRESET_HITS).hits(window) == _PRESET_HITS:
                return preset
            nearest_first = sorted(self._search(dial), key=lambda probe: abs(probe.excess))
            candidates = [probe.setting for probe in nearest_first]
        misses = []
        for setting in candidates:
            sample = self._try(setting, 1)
            if sample.hits(window):
                return setting
            misses.append(self._describe_miss(setting, sample))
        raise MissedTargetError(
            f"{self.plugin.name} cannot reach {self.target}: {'; '.join(misses)}"
        )

    def _free(self, setting: Setting) -> Setting:
        return {key: value for key, value in setting.items() if key not in self.given}

    def _pilots(self, setting: Setting, purpose: str) -> Iterator[Structure | Draft]:
        for rng in self._rngs(purpose):
            drawn = call(self.plugin, self.target.n, rng, setting | self.given)
            yield structure_of(drawn) if isinstance(drawn, Instance) else drawn

    def _estimates(self, setting: Setting) -> Iterator[int]:
        if self.plugin.dial is None or (estimate := self.plugin.dial.estimate) is None:
            return (pilot.m for pilot in self._pilots(setting, "probe"))
        arguments = self.plugin.defaults | setting | self.given
        return (estimate(self.target.n, rng, **arguments) for rng in self._rngs("probe"))

    def _rngs(self, purpose: str) -> Iterator[Rng]:
        return (rng_for(purpose, self.plugin.name, self.target.n, number) for number in count())

    def _try(self, setting: Setting, hits: int) -> _Pilots:
        """Draw until the target is met so many times, or is plainly out of reach."""
        sample, window, work = _Pilots(), self.target.window, 0
        for drawn, pilot in enumerate(islice(self._pilots(setting, "pilot"), MOST_PILOTS), 1):
            sample.edges.append(pilot.m)
            hits -= pilot.m in window
            work += _work_of(pilot)
            if hits == 0 or (drawn >= 8 and drawn.bit_count() == 1 and sample.rules_out(window)):
                break
            if drawn >= 32 and work > _MOST_WORK and not sample.straddles(self.target.edges):
                break
        return sample

    def _probe(self, setting: Setting) -> _Probe:
        """Draw until it is plain on which side of the target the mean lies, or that it is near."""
        sample, goal = _Pilots(), self.target.edges
        for drawn, m in enumerate(islice(self._estimates(setting), _PROBE_PILOTS), 1):
            sample.edges.append(m)
            excess = sample.mean - goal
            if drawn == 1 and 4 * m + 100 < goal:
                return _Probe(setting, excess, on_target=False)
            if drawn >= 4:
                noise = 12 * sample.variance / drawn  # the square of about 3.5 standard errors
                if 64 * max(excess * excess, noise) < len(self.target.window) ** 2:
                    break
                if excess * excess > noise:
                    return _Probe(setting, excess, on_target=False)
        return _Probe(setting, excess, on_target=True)

    def _search(self, dial: Dial) -> list[_Probe]:
        """Walk along the dial until the target is passed; failing that, keep the nearest stop."""
        probes: list[_Probe] = []
        for stop in map(self._free, dial.stops(self.target.n, self.target.expressed_as("density"))):
            if probes and stop == probes[-1].setting:
                continue
            probe = self._probe(stop)
            if probe.on_target:
                return [probe]
            if probes and (probe.excess > 0) != (probes[-1].excess > 0):
                return self._narrow(probes[-1], probe, dial.digits)
            probes.append(probe)
            if probe.excess > 0 and probe.excess > 2 * probes[0].excess + self.target.edges:
                break  # too dense from the start, and now twice as dense
        return [min(probes, key=lambda probe: abs(probe.excess))]

    def _narrow(self, first: _Probe, second: _Probe, digits: int) -> list[_Probe]:
        """Close in on the target by false position, or on the two sides of a leap over it."""
        for _ in range(_MOST_STEPS):
            share = min(max(float(first.excess / (first.excess - second.excess)), 0.125), 0.875)
            ends = first.setting, second.setting
            settings = (_between(*ends, part, digits) for part in (share, 0.5))
            setting = next((each for each in settings if each not in ends), None)
            if setting is None:
                break
            probe = self._probe(setting)
            if probe.on_target:
                return [probe]
            same_side = (probe.excess > 0) == (first.excess > 0)
            first, second = (probe, second) if same_side else (first, probe)
        return [first, second]

    def _describe_miss(self, setting: Setting, sample: _Pilots) -> str:
        arguments = format_params(setting | self.given)
        source = f"{arguments} gives" if arguments else "it gives"
        if setting:
            source = f"the nearest {'below' if sample.mean < self.target.edges else 'above'}, "
            source += f"{arguments}, gives"
        straddles = sample.straddles(self.target.edges)
        advice = ", but too rarely within the tolerance" if straddles else ""
        return f"{source} {self.target.show(*sample.edges)}{advice}"


def _work_of(pilot: Structure | Draft) -> int:
    """Stand in for the time of a draw: a clock would make the outcome depend on the machine."""
    if isinstance(pilot, SubtreeRepresentation):
        return 32 * pilot.n + pilot.size
    return 0 if isinstance(pilot, Draft) else 32 * (pilot.n + pilot.m)


def _between(first: Setting, second: Setting, share: float, digits: int) -> Setting:
    def blend(start: float, end: float) -> float:
        value = start + share * (end - start)
        return round(value) if isinstance(start, int) else float(f"{value:.{digits}g}")

    return {key: blend(first[key], second[key]) for key in first}
