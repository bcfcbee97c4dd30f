"""``chordalbench profile``."""

from typing import Annotated

from typer import Context, Exit, Option

from chordalbench.core.errors import InputError

from . import suite_options as flags
from .options import Force, Output, Plugins

_GRAPHS = 10  # as in the paper


def command(
    context: Context,
    suite: flags.SuiteFile = None,
    generators: flags.Generators = None,
    n: flags.Sizes = None,
    density: flags.Densities = None,
    degree: flags.Degrees = None,
    plugins: Plugins = None,
    instances: Annotated[
        int | None, Option(metavar="K", help=f"Graphs of each kind and size. [default: {_GRAPHS}]")
    ] = None,
    draws: Annotated[
        int | None,
        Option(metavar="K", min=1, help="For coverage, which n ≤ 9 gets. [default: 2000]"),
    ] = None,
    seed: flags.Seed = None,
    timeout: flags.Timeout = None,
    memory_limit: flags.MemoryLimit = None,
    form: Annotated[
        str | None,
        Option(
            "--format",
            metavar="FORMAT",
            help="table, markdown, latex, html, csv or json; png, svg or pdf for the histograms. "
            "By default, what the output's name implies, or table.",
        ),
    ] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Describe the graphs that generators make."""
    from chordalbench.bench.profile.coverage import LARGEST_N
    from chordalbench.bench.profile.runner import DRAWS, survey
    from chordalbench.bench.results.records import FINDINGS
    from chordalbench.bench.run.runner import Watcher
    from chordalbench.bench.suite.definition import load_suite
    from chordalbench.progress import progress_bar
    from chordalbench.reports.output import FIGURE_FORMATS, choose_destination, write
    from chordalbench.reports.renderers.console import plain_console, print_blocks
    from chordalbench.reports.sections.profile_document import profile_document

    to = choose_destination(form, output, overwrite=force)
    keys = flags.suite_keys(context)
    if suite is None and instances is None:
        keys["instances"] = _GRAPHS
    if suite is None and keys["n"] and min(keys["n"]) <= LARGEST_N:
        keys["density"] = keys["density"] or []  # so few vertices cannot meet the default suite's
    chosen = load_suite(suite, keys)
    if draws is not None and not any(size <= LARGEST_N for size in chosen.n):
        raise InputError(f"--draws is for coverage, which needs an n of at most {LARGEST_N}")
    with progress_bar() as bar:
        profiles = survey(chosen, Watcher(bar.note, bar.count), draws or DRAWS)
    document = profile_document(profiles, chosen.seed)
    if to.format not in FIGURE_FORMATS or any(profile.portraits for profile in profiles):
        write(document, to)
    if output is not None or to.format in ("csv", "json"):
        print_blocks(document.sections["failures"](), plain_console(stderr=True))
    if any(profile.status in FINDINGS for profile in profiles):
        raise Exit(1)
