"""``chordalbench profile``."""

from typing import Annotated, Any

from typer import Exit, Option

from chordalbench.core.errors import InputError, unknown

from .options import Force, Output, SuiteFile, format_flag, with_suite_flags

_GRAPHS = 10  # as in the paper


@with_suite_flags("profile", without=["instances"])
def command(
    keys: dict[str, Any],
    suite: SuiteFile = None,
    instances: Annotated[
        int | None, Option(metavar="K", help=f"Graphs of each kind and size. [default: {_GRAPHS}]")
    ] = None,
    draws: Annotated[
        int | None,
        Option(
            metavar="K",
            min=1,
            help="Draws for counting how many of all chordal graphs come up, where n is at most 9. "
            "[default: 2000]",
        ),
    ] = None,
    by: Annotated[
        str | None,
        Option("--by", metavar="folder", help="Make the graph files of each folder one family."),
    ] = None,
    form: Annotated[
        str | None,
        format_flag(
            "table, markdown, latex, html, csv or json; png, svg or pdf for the histograms"
        ),
    ] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Describe the graphs that generators make, beside those of files."""
    from chordalbench.bench.profile.describing import LARGEST_N
    from chordalbench.bench.profile.runner import DRAWS, profile_suite
    from chordalbench.bench.results.reasons import FINDINGS
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar
    from chordalbench.reports.output import FIGURE_FORMATS, choose_destination, write
    from chordalbench.reports.renderers.console import plain_console, print_blocks
    from chordalbench.reports.sections.profile import profile_document

    if by not in (None, "folder"):
        raise unknown("grouping", str(by), ["folder"])
    to = choose_destination(form, output, overwrite=force)
    keys["instances"] = _GRAPHS if suite is None and instances is None else instances
    if suite is None and keys["n"] and min(keys["n"]) <= LARGEST_N:
        keys["density"] = keys["density"] or []  # so few vertices cannot meet the default suite's
    chosen = load_suite(suite, keys, "profile")
    if draws is not None and not any(size <= LARGEST_N for size in chosen.n):
        raise InputError(f"--draws is for coverage, which needs an n of at most {LARGEST_N}")
    with progress_bar() as watcher:
        profiles = profile_suite(chosen, watcher, draws or DRAWS, by_folder=bool(by))
    document = profile_document(profiles, chosen.seed)
    if to.format not in FIGURE_FORMATS or any(profile.graphs for profile in profiles):
        write(document, to)
    if output is not None or to.format in ("csv", "json"):
        print_blocks(document.sections["failures"](), plain_console(stderr=True))
    if any(profile.status in FINDINGS for profile in profiles):
        raise Exit(1)
