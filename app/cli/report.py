"""``chordalbench report``: tables, exports and figures from results files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chordalbench.cli.options import Force, Output, format_flag


def command(
    results: Annotated[
        list[Path], Argument(metavar="RESULTS...", help="Results files of `run -o`, to be merged.")
    ],
    form: Annotated[
        str | None,
        format_flag("table, csv, json, markdown, latex, html, pytest-benchmark, png, svg or pdf"),
    ] = None,
    output: Output = None,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Only one table: overview, timings, ranking, quality, scaling, instances, "
            "failures, summary or runs. CSV and JSON lack overview, summary and runs, but have "
            "measurements, which is CSV's default.",
        ),
    ] = None,
    figure: Annotated[
        str | None,
        Option(metavar="NAME", help="The figure: scaling (default), quality, profile or memory."),
    ] = None,
    x: Annotated[
        str | None,
        Option(
            "--x",
            metavar="NAME",
            help="What is on the axis: n, generator, family, folder, or a parameter of a "
            "generator, of an algorithm or of the data. A figure can also have clique_number or "
            "maximal_cliques. By default, what varies.",
        ),
    ] = None,
    by: Annotated[
        str | None,
        Option(
            "--by",
            metavar="KEY,...",
            help="A group or panel for each generator, family, folder, n or value of a parameter. "
            "What is neither a key nor the axis is pooled.",
        ),
    ] = None,
    y: Annotated[
        str | None,
        Option(
            "--y",
            metavar="NAME",
            help="The figure to show: time (default), memory, value, gap or a recorded number.",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        Option(metavar="ID", help="Give ratios to this algorithm, in place of the fastest."),
    ] = None,
    algorithms: Annotated[
        list[str] | None,
        Option("--algorithm", "-a", metavar="PROBLEM|ID|GLOB", help="Only these. Repeatable."),
    ] = None,
    generators: Annotated[
        list[str] | None,
        Option("--generator", "-g", metavar="NAME|FAMILY|GLOB", help="Only these. Repeatable."),
    ] = None,
    force: Force = False,
) -> None:
    """Turn results files into tables, exports or figures."""
    from chordalbench.bench.results.file import read_run
    from chordalbench.bench.results.merge import merge
    from chordalbench.reports.analysis import Report
    from chordalbench.reports.output import choose_destination, write
    from chordalbench.reports.report import (
        REPORT_FORMATS,
        report_document,
        require_axis_fits,
    )

    to = choose_destination(form, output, REPORT_FORMATS, overwrite=force, inputs=results)
    report = Report.of(
        merge([read_run(path) for path in results]),
        x=x,
        by=by or (),
        y=y,
        baseline=baseline,
        algorithms=algorithms or (),
        families=generators or (),
    )
    require_axis_fits(report, to.format, table=table, figure=figure)
    write(report_document(report), to, table=table, figure=figure)
