"""Writing a report in each of its formats. The slow libraries are imported only where needed."""

from dataclasses import asdict
from pathlib import Path

from ..core.errors import InputError, unknown
from .output import BLOCK_FORMATS, FIGURE_FORMATS, write_blocks, write_text
from .renderers.data import to_csv, to_json
from .report import FRAMES, SECTIONS, Report
from .terminal import TERMINAL_SECTIONS

FORMATS = (*BLOCK_FORMATS, "csv", "json", "html", "pytest-benchmark", *FIGURE_FORMATS)
JSON_FORMAT, JSON_VERSION = "chordalbench-report", 1

_NOTHING_TO_DRAW = {
    "scaling": "no algorithm has a checked time",
    "profile": "no problem has two exact algorithms that were given the same instances",
    "memory": "no call added a measurable amount of memory",
}


def check_choices(form: str, table: str | None, figure: str | None) -> None:
    """Refuse a table or figure that is unknown, or that the format cannot pick."""
    if figure is not None:
        if figure not in _NOTHING_TO_DRAW:
            raise unknown("figure", figure, _NOTHING_TO_DRAW)
        if form not in FIGURE_FORMATS:
            raise InputError("--figure needs -o with a name that ends in .png, .svg or .pdf")
    if table is not None:
        if form not in (*BLOCK_FORMATS, "csv", "json"):
            raise InputError(f"--table does not apply to the format {form}")
        if table not in (known := SECTIONS if form in BLOCK_FORMATS else FRAMES):
            raise InputError(
                f"the format {form} has no table {table!r}; choose from {', '.join(known)}"
            )


def export(
    report: Report,
    form: str,
    path: Path | None,
    *,
    table: str | None = None,
    figure: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write a report, or the chosen table or figure of it, to a file or standard output."""
    if form in BLOCK_FORMATS:
        sections = [table] if table else TERMINAL_SECTIONS if form == "table" else SECTIONS
        write_blocks(report.blocks(sections), form, path, overwrite=overwrite)
    elif form in FIGURE_FORMATS and path is not None:
        _write_figure(report, figure or "scaling", form, path, overwrite)
    else:
        write_text(_text(report, form, table), path, overwrite=overwrite)


def _text(report: Report, form: str, table: str | None) -> str:
    if form == "csv":
        return to_csv(getattr(report, table or "measurements"))
    if form == "json":
        runs = [asdict(header) for header in report.study.headers]
        frames = {name: getattr(report, name) for name in ([table] if table else FRAMES)}
        return to_json({"format": JSON_FORMAT, "version": JSON_VERSION, "runs": runs, **frames})
    if form == "html":
        from .page import to_page

        return to_page(report)
    from .benchmark_export import to_pytest_benchmark

    return to_pytest_benchmark(report.study)


def _write_figure(report: Report, name: str, form: str, path: Path, overwrite: bool) -> None:
    from .figures.plots import PLOTS
    from .figures.sheet import draw
    from .figures.style import save_figure

    charts = list(PLOTS[name](report))
    if not charts:
        raise InputError(f"there is no {name} figure to draw: {_NOTHING_TO_DRAW[name]}")
    save_figure(draw(charts), path, form, overwrite=overwrite)
