"""Random draws that are the same on every machine and in every release.

NumPy keeps only the raw output of its bit generators stable, and systems round `exp`, `log` and
`pow` differently. So everything here is made of raw bits and the four operations of IEEE 754.
"""

import hashlib
import json
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel

Rng = np.random.Generator
Stream = NDArray[np.uint64]  # the one word of state from which a kernel draws

_Floats = NDArray[np.float64]
BinomialTable = tuple[_Floats, NDArray[np.uint8]]  # totals and values, by the number of trials

TABLED = 128
_UNIT = 1 / (1 << 53)
_NEGLIGIBLE = _UNIT / 1024  # a weight, beside the greatest, that no draw could tell from 0


def rng_for(*key: str | int) -> Rng:
    """Start the random generator that a key names. Different keys give independent ones."""
    digest = hashlib.sha256(json.dumps(key).encode()).digest()
    # NumPy would split the digest, as one integer, into the same words, but in a slow loop.
    words = np.frombuffer(digest, "<u4", (len(digest.rstrip(b"\0")) + 3) // 4)
    return Rng(np.random.PCG64(words))


def stream_of(rng: Rng) -> Stream:
    """Start a stream for kernels."""
    return rng.bit_generator.random_raw(1)


def uniforms(rng: Rng, count: int) -> _Floats:
    """Draw numbers from 0 up to, but not including, 1."""
    return (rng.bit_generator.random_raw(count) >> np.uint64(11)) * _UNIT


def integers_below(rng: Rng, bounds: Offsets | _Floats) -> Offsets:
    """Draw an integer from 0 up to each bound."""
    return (uniforms(rng, len(bounds)) * bounds).astype(np.int64)


def permutation(rng: Rng, n: int) -> IntArray:
    """Draw an order of 0 … n − 1."""
    order = np.arange(n, dtype=np.int32)
    choose_front(stream_of(rng), order, n)
    return order


@kernel
def next_word(stream: Stream) -> np.uint64:
    """Draw 64 bits by SplitMix64 (Steele, Lea and Flood, 2014)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    word: np.uint64 = stream[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def uniform(stream: Stream) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    return float(np.int64(next_word(stream) >> np.uint64(11))) * _UNIT


@kernel
def below(stream: Stream, bound: int) -> int:
    """Draw from 0 … bound − 1. Each chance is right to 2⁻⁵³."""
    return int(uniform(stream) * bound)


@kernel
def choose_front(stream: Stream, items: IntArray, count: int) -> None:
    """Move `count` uniform items to the front, in uniform order (Fisher and Yates)."""
    for step in range(count):
        place, other = np.uint64(step), np.uint64(step + below(stream, len(items) - step))
        items[place], items[other] = items[other], items[place]


@kernel
def choose_subsets(stream: Stream, bounds: Offsets, offsets: Offsets, members: IntArray) -> None:
    """Fill set i with distinct uniform numbers below `bounds[i]` ≤ `bounds[0]` (Floyd)."""
    holder = np.full(bounds[0], -1, np.int32)
    for index, bound in enumerate(bounds):
        subset = members[offsets[index] : offsets[index + 1]]
        for place in range(len(subset)):
            newest = bound - len(subset) + place
            choice = below(stream, newest + 1)
            subset[place] = newest if holder[choice] == index else choice
            holder[subset[place]] = index


@kernel
def binomial(stream: Stream, trials: int, chance: float, low: int, high: int) -> int:
    """Draw a binomial number conditioned on lying in low … high, in O(√trials)."""
    totals, values = _binomial_totals(trials, chance, low, high)
    goal, place = uniform(stream) * totals[-1], 0
    while place < len(totals) - 1 and totals[place] <= goal:
        place += 1
    return int(values[place])


@kernel
def _binomial_totals(trials: int, chance: float, low: int, high: int) -> tuple[_Floats, Offsets]:
    """List the values from the likeliest up and then down, with running totals of their weights.

    Weights are taken relative to the likeliest value, so they do not underflow however remote
    the range is.
    """
    mode = min(max(int((trials + 1) * chance), low), high)
    room = 12 * int(np.sqrt(trials)) + 48  # d steps away, a weight is below about e^(−2d²/trials)
    totals, values = np.empty(room), np.empty(room, np.int64)
    totals[0], values[0], count = 1.0, mode, 1
    weight, at = 1.0, mode
    while at < high and weight > _NEGLIGIBLE:
        weight *= (trials - at) * chance / ((at + 1) * (1 - chance))
        values[count] = at = at + 1
        totals[count], count = totals[count - 1] + weight, count + 1
    weight, at = 1.0, mode
    while at > low and weight > _NEGLIGIBLE:
        weight *= at * (1 - chance) / ((trials - at + 1) * chance)
        values[count] = at = at - 1
        totals[count], count = totals[count - 1] + weight, count + 1
    return totals[:count], values[:count]


@lru_cache(maxsize=8)
@kernel
def binomial_table(chance: float, low: int) -> BinomialTable:
    """Prepare `tabled_binomial`. Each row is padded with copies of its last total and value."""
    totals, values = np.zeros((TABLED, TABLED)), np.zeros((TABLED, TABLED), np.uint8)
    for trials in range(low + 1, TABLED):
        own_totals, own_values = _binomial_totals(trials, chance, low, trials - 1)
        for place in range(TABLED):
            own = min(place, len(own_totals) - 1)
            totals[trials, place], values[trials, place] = own_totals[own], own_values[own]
    return totals, values


@kernel
def tabled_binomial(stream: Stream, table: BinomialTable, trials: int) -> int:
    """Draw what `binomial` would from low … trials − 1, for fewer than `TABLED` trials."""
    (totals, values), row = table, np.uint64(trials)
    goal, place = uniform(stream) * totals[row, TABLED - 1], np.uint64(0)
    for step in 64, 32, 16, 8, 4, 2, 1:  # a binary search without a branch
        place += np.uint64(step * (totals[row, place + np.uint64(step - 1)] <= goal))
    return int(values[row, place])


def binomials(rng: Rng, trials: int, chance: float, high: int, count: int) -> Offsets:
    """Draw many binomial numbers, conditioned on being at most `high`."""
    mode = min(int((trials + 1) * chance), high)
    down, up = np.arange(mode, 0, -1), np.arange(mode, high)
    falls = down * (1 - chance) / ((trials - down + 1) * chance)
    rises = (trials - up) * chance / ((up + 1) * (1 - chance))
    return mode + _steps_from_mode(rng, falls, rises, count)


def poissons(rng: Rng, mean: float, count: int) -> Offsets:
    """Draw many Poisson numbers."""
    mode, spread = int(mean), 30 + int(10 * np.sqrt(mean))
    falls = np.arange(mode, max(mode - spread, 0), -1) / mean
    return mode + _steps_from_mode(rng, falls, mean / np.arange(mode + 1, mode + spread), count)


def _steps_from_mode(rng: Rng, falls: _Floats, rises: _Floats, count: int) -> Offsets:
    """Draw by inversion, given the ratio of each weight to its neighbour nearer the mode."""
    totals = np.cumsum(np.concatenate([np.cumprod(falls)[::-1], [1.0], np.cumprod(rises)]))
    places: Offsets = np.searchsorted(totals, uniforms(rng, count) * totals[-1], side="right")
    return places - len(falls)
