"""Profiles as a document."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from typing import Any

import pandas as pd

from ...bench.profile.published import STATISTICS, published
from ...bench.profile.records import BIN, Coverage, GraphStatistics, Profile
from ..document import Document, Drawing, Plot
from .profile import failures, tables
from .profile_bars import bar_tables

_AVERAGED = [field.name for field in fields(GraphStatistics) if field.name != "histogram"]


def profile_document(profiles: Sequence[Profile], seed: int) -> Document:
    """Offer profiles, whose graphs start at `seed`, to `write`."""

    def drawings() -> Iterable[Drawing]:
        from ..figures.histograms import histograms  # Matplotlib is slow to import

        return histograms(profiles) if any(profile.graphs for profile in profiles) else ()

    caption = "The panels of a column share their horizontal axis."
    return Document(
        "chordalbench profile",
        sections={"statistics": lambda: tables(profiles), "failures": lambda: failures(profiles)},
        terminal=lambda: [*tables(profiles), *bar_tables(profiles), *failures(profiles)],
        frames={"profiles": lambda: pd.DataFrame(map(_flat, profiles), dtype=object)},
        data=lambda: {
            "format": "chordalbench-profile",
            "version": 1,
            "bin": BIN,
            "profiles": [_nested(profile, seed) for profile in profiles],
        },
        plots={"cliques": Plot("Maximal cliques", caption, drawings, "no graph was generated")},
        opening=["statistics"],
    )


def _identity(profile: Profile) -> dict[str, Any]:
    return {key: getattr(profile, key) for key in ("generator", "label", "n", "target", "status")}


def _means(profile: Profile) -> dict[str, float | None]:
    return {key: profile.average(key) for key in _AVERAGED}


def _flat(profile: Profile) -> dict[str, Any]:
    paper = published(profile) or {}
    return {
        **_identity(profile),
        "graphs": len(profile.graphs),
        **_means(profile),
        **{f"paper_{key}": paper.get(key) for key in STATISTICS},
        **{each.name: getattr(profile.coverage, each.name, None) for each in fields(Coverage)},
        "message": profile.message,
    }


def _nested(profile: Profile, seed: int) -> dict[str, Any]:
    paper = published(profile)
    return {
        **_identity(profile),
        "message": profile.message,
        "arguments": profile.arguments,
        "means": _means(profile),
        "paper": paper and {key: paper[key] for key in STATISTICS},
        "histogram": profile.histogram(),
        "coverage": profile.coverage and asdict(profile.coverage),
        "graphs": [
            {"seed": own, **{key: getattr(graph_statistics, key) for key in _AVERAGED}}
            for own, graph_statistics in enumerate(profile.graphs, seed)
        ],
    }
