"""`report`, for Python programs and notebooks."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from chordalbench.bench.results.columns import to_frame
from chordalbench.bench.results.file import Run, read_run
from chordalbench.bench.results.merge import merge
from chordalbench.bench.results.records import Header, Row
from chordalbench.core.errors import InputError, unknown
from chordalbench.core.validation import to_record
from chordalbench.reports.analysis import Report
from chordalbench.reports.document import Document
from chordalbench.reports.output import choose_destination, write
from chordalbench.reports.renderers.console import to_text
from chordalbench.reports.report import REPORT_FORMATS, report_document, require_axis_fits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Path = str | PathLike[str]
_Results = pd.DataFrame | _Path


def report(
    *results: _Results | Sequence[_Results],
    x: str | None = None,
    by: str | Iterable[str] | None = None,
    y: str | None = None,
    baseline: str | None = None,
    algorithms: str | Iterable[str] = (),
    generators: str | Iterable[str] = (),
) -> ReportView:
    """Turn results into tables and figures, as ``chordalbench report`` does.

    Parameters
    ----------
    *results
        Frames from `run` or `load_results`, or results files, or a list of either. They are merged.
        A frame may be filtered first. Give several runs one by one: `pandas.concat` drops the
        header that each frame carries.
    x
        What tables and figures put on their axis: ``"n"``, a parameter of a generator, an algorithm
        or the data, or another key of `by`. By default, whatever varies. Figures can also have
        ``"clique_number"`` or ``"maximal_cliques"``.
    by
        The keys that make a group or panel for each of their values: ``"generator"``,
        ``"family"``, ``"folder"``, ``"n"`` or a parameter. Give several in a list, or with commas.
        What is neither a key nor the axis is pooled.
    y
        The figure to show: ``"time"``, ``"memory"``, ``"value"``, ``"gap"``, or the name of a
        number that `record` was given.
    baseline
        The algorithm to which ratios are given, in place of the fastest.
    algorithms
        Keep only these problems or algorithms. Globs are allowed.
    generators
        Keep only these generators or families. Globs are allowed.

    Returns
    -------
    ReportView
        It has the methods ``table``, ``figure`` and ``save``. A notebook shows it with its figures,
        and `print` gives what a terminal shows.

    Raises
    ------
    InputError
        If a file or frame holds no results, or a name matches nothing in them.

    Examples
    --------
    >>> import chordalbench as cb
    >>> frame = cb.run(generators="tree", n=20, instances=1, algorithms="peo/mcs", progress=False)
    >>> cb.report(frame).table("ranking")["algorithm"].tolist()
    ['peo/mcs']
    """
    given = [
        one for part in results for one in (part if isinstance(part, list | tuple) else [part])
    ]
    if not given:
        raise InputError("a report needs a frame of results, or a results file")
    study = merge([*map(_to_run, given)])
    files = [Path(one).absolute() for one in given if isinstance(one, str | PathLike)]
    found = Report.of(
        study,
        x=x,
        by=by or (),
        y=y,
        baseline=baseline,
        algorithms=_names(algorithms),
        families=_names(generators),
    )
    return ReportView(found, files)


class ReportView:
    """A report as Python programs and notebooks use it. `report` makes one."""

    def __init__(self, report: Report, files: Sequence[Path]) -> None:
        self._report, self._files = report, files
        self._document = report_document(report)

    def table(self, name: str = "timings") -> pd.DataFrame:
        """Give a table as a pandas frame, with the columns of its CSV export.

        Parameters
        ----------
        name
            ``"timings"``, ``"ranking"``, ``"quality"``, ``"scaling"``, ``"instances"``,
            ``"failures"`` or ``"measurements"``.

        Raises
        ------
        InputError
            If there is no table of that name, or the results have nothing to put in it.
        """
        if name not in self._document.frames:
            raise unknown("table", str(name), self._document.frames)
        return self._document.frame(name).reset_index(drop=True).copy()

    def figure(self, name: str = "scaling", *, x: str | None = None) -> Figure:
        """Draw a Matplotlib figure. It does not belong to pyplot, so it needs no closing.

        Parameters
        ----------
        name
            ``"scaling"``, ``"quality"``, ``"profile"`` or ``"memory"``.
        x
            The variable on the axis, if not the report's own. With one, ``"quality"`` has a curve
            for each algorithm. ``"profile"`` takes none.

        Raises
        ------
        InputError
            If the name or the variable is unknown, or the results have nothing to draw.
        """
        from chordalbench.reports.figures.image import draw_plot

        require_axis_fits(replace(self._report, x=x), "png", figure=name)
        plots = self._along(x).plots
        if name not in plots:
            raise unknown("figure", str(name), plots)
        return draw_plot(name, plots[name])

    def save(
        self,
        path: _Path,
        *,
        format: str | None = None,
        table: str | None = None,
        figure: str | None = None,
        x: str | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the report to a file, whole or not at all.

        Parameters
        ----------
        path
            The file. Its ending gives the format: .txt, .md, .tex, .html, .csv, .json, .png, .svg
            or .pdf.
        format
            A format of ``chordalbench report``, if the ending does not give it.
        table, figure
            Write only the table or figure of this name.
        x
            The variable on the axis, if not the report's own.
        overwrite
            Whether to replace an existing file. The report's own results are never replaced.

        Raises
        ------
        InputError
            If the file exists or cannot be written, or a choice does not suit the format.
        """
        path = Path(path)
        to = choose_destination(format, path, REPORT_FORMATS, overwrite=True, inputs=self._files)
        require_axis_fits(replace(self._report, x=x), to.format, table=table, figure=figure)
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or pass overwrite=True")
        write(self._along(x), replace(to, overwrite=overwrite), table=table, figure=figure)

    def __repr__(self) -> str:
        return to_text(self._document.short_blocks()).rstrip()

    def _repr_html_(self) -> str:
        from chordalbench.reports.renderers.page import to_notebook

        return to_notebook(self._document)

    def _along(self, x: str | None) -> Document:
        return self._document if x is None else report_document(replace(self._report, x=x))


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _to_run(results: object) -> Run:
    if isinstance(results, str | PathLike):
        return read_run(Path(results))
    if not isinstance(results, pd.DataFrame):
        raise InputError(f"a report needs frames or results files, not {type(results).__name__}")
    columns = [field.name for field in fields(Row)]
    if missing := [name for name in columns[: columns.index("data")] if name not in results]:
        raise InputError(
            f"the frame has no column {missing[0]!r}; give one from `run` or `load_results`"
        )
    frame = results.reset_index(drop=True)
    if newer := [name for name in columns if name not in frame]:  # an older release made the frame
        defaults = to_frame([Row("", "", 0, 0, "", "", "skipped")] * len(frame))
        frame = frame.assign(**{name: defaults[name] for name in newer})
    return Run(_header(results), frame[columns])


def _header(frame: pd.DataFrame) -> Header:
    if isinstance(text := frame.attrs.get("header"), str):
        return to_record(json.loads(text), Header)
    warnings.warn(
        "this frame has lost the header of its run, as happens in pandas.concat. It is read as one "
        "run with an unknown time limit. Give several runs one by one: report(first, second)",
        stacklevel=4,
    )
    counted = frame["instructions"].notna().any()
    return Header({}, "unknown", "unknown", {}, {}, metric="instructions" if counted else "time")
