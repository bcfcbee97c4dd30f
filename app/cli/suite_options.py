"""The flags that describe a suite, for every command that takes one."""

from typing import Annotated, Any

from typer import Argument, Context, Option

from .numbers import numbers
from .reading import read_table

SuiteFile = Annotated[
    str | None,
    Argument(metavar="[SUITE]", help="A TOML file or a built-in suite. Flags override its keys."),
]
Generators = Annotated[
    list[str] | None,
    Option("--generator", "-g", metavar="NAME[:KEY=VALUE,…]", help="A generator. Repeatable."),
]
Sizes = Annotated[
    list[str] | None, Option("-n", metavar="N,…", help="Numbers of vertices, such as 1000,2500.")
]
Densities = Annotated[
    list[str] | None,
    Option("--density", "-d", metavar="D,…", help="Densities: m over n(n − 1)/2."),
]
Degrees = Annotated[list[str] | None, Option("--degree", metavar="D,…", help="Mean degrees: 2m/n.")]
Graphs = Annotated[
    list[str] | None,
    Option("--graph", metavar="FILE", help="A graph file, a folder or a glob. Repeatable."),
]
Algorithms = Annotated[
    list[str] | None,
    Option("--algorithm", "-a", metavar="PROBLEM|ID|GLOB", help="What to time. Repeatable."),
]
Instances = Annotated[
    int | None, Option(metavar="K", help="Graphs of each kind and size. [default: 3]")
]
Seed = Annotated[
    int | None, Option(metavar="S", help="The graphs get seeds S, S + 1, … [default: 0]")
]
Timeout = Annotated[float | None, Option(metavar="SECONDS", help="For one call. [default: 10]")]
MemoryLimit = Annotated[
    str | None,
    Option(metavar="SIZE", help="For a worker, such as 2G. [default: 80% of what is free]"),
]
Complete = Annotated[
    bool, Option("--complete", help="Make graph files chordal by adding fill edges.")
]
NoShuffle = Annotated[
    bool, Option("--no-shuffle", help="Keep the vertex numbers, which may hint at an answer.")
]


def suite_keys(context: Context) -> dict[str, Any]:
    """Give the keys of a suite that a command's flags stand for; None where a flag is not given."""
    flag = context.params.get
    return {
        **{key: flag(key) or None for key in ("generators", "graphs", "algorithms", "plugins")},
        **{key: flag(key) for key in ("instances", "seed", "timeout", "memory_limit")},
        "n": numbers(flag("n"), "-n"),
        "density": numbers(flag("density"), "-d"),
        "degree": numbers(flag("degree"), "--degree"),
        "complete": flag("complete") or None,
        "shuffle": False if flag("no_shuffle") else None,
        "read": read_table(flag("read")) or None,
    }
