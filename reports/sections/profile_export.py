"""Writing profiles in each of their formats."""

import sys
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import pandas as pd

from ...bench.profile.published import STATISTICS, published
from ...bench.profile.records import BIN, Coverage, Portrait, Profile
from ..output import BLOCK_FORMATS, FIGURE_FORMATS, write_blocks, write_text
from ..renderers.console import plain_console, print_blocks
from ..renderers.data import to_csv, to_json
from .profile import failures, tables
from .profile_bars import ASCII, BLOCKS, histograms

FORMATS = (*BLOCK_FORMATS, "csv", "json", *FIGURE_FORMATS)
JSON_FORMAT, JSON_VERSION = "chordalbench-profile", 1

_AVERAGED = [field.name for field in fields(Portrait) if field.name != "histogram"]


def export(
    profiles: Sequence[Profile], seed: int, form: str, path: Path | None, *, overwrite: bool = False
) -> None:
    """Write profiles, whose graphs start at `seed`, to a file or standard output."""
    if form in BLOCK_FORMATS:
        unicode = path is not None or sys.stdout.encoding.lower().startswith("utf")
        bars = histograms(profiles, BLOCKS if unicode else ASCII) if form == "table" else ()
        write_blocks(
            [*tables(profiles), *bars, *failures(profiles)], form, path, overwrite=overwrite
        )
    elif form == "csv":
        frame = pd.DataFrame(map(_flat, profiles), dtype=object)
        write_text(to_csv(frame), path, overwrite=overwrite)
    elif form == "json":
        document = {"format": JSON_FORMAT, "version": JSON_VERSION, "bin": BIN}
        nested = [_nested(profile, seed) for profile in profiles]
        write_text(to_json(document | {"profiles": nested}), path, overwrite=overwrite)
    elif path is not None and any(profile.portraits for profile in profiles):
        from ..figures.histograms import draw_histograms
        from ..figures.style import save_figure

        save_figure(draw_histograms(profiles), path, form, overwrite=overwrite)
    if path is not None or form not in BLOCK_FORMATS:
        print_blocks(failures(profiles), plain_console(stderr=True))


def _identity(profile: Profile) -> dict[str, Any]:
    return {key: getattr(profile, key) for key in ("generator", "label", "n", "target", "status")}


def _means(profile: Profile) -> dict[str, float | None]:
    return {key: profile.average(key) for key in _AVERAGED}


def _flat(profile: Profile) -> dict[str, Any]:
    paper = published(profile) or {}
    return {
        **_identity(profile),
        "graphs": len(profile.portraits),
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
            {"seed": own, **{key: getattr(portrait, key) for key in _AVERAGED}}
            for own, portrait in enumerate(profile.portraits, seed)
        ],
    }
