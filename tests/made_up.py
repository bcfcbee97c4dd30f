"""Made-up results, whose right statistics are known."""

import json
import random
from dataclasses import asdict
from statistics import median

from chordalbench.bench.results.columns import to_frame
from chordalbench.bench.results.file import FORMAT, VERSION, Run
from chordalbench.bench.results.merge import merge
from chordalbench.bench.results.records import Header, Row
from chordalbench.reports.analysis import Report

GENERATORS = (
    "contraction-minimal", "growing-subtree", "connecting-nodes", "pruned-tree", "andreou"
)  # fmt: skip


def row(algorithm, seconds=None, *, n=100, seed=0, generator="tree", params="degree=8", **fields):
    """A measurement that is ok unless a status is given."""
    defaults = {
        "status": "ok",
        "problem": algorithm.split("/")[0],
        "m": 4 * (n or 0),
        "instance": f"{generator}-{params}-{n}-{seed}",
        "samples": (seconds,) if seconds else (),
        "loops": 1,
        "machine": "desk",
        "process": "1",
    }
    return Row(
        generator, params, n, seed, algorithm=algorithm, seconds=seconds, **defaults | fields
    )


def sampled(algorithm, samples, processes="abcabc", **fields):
    """A measurement with its samples, each from the process that a letter names."""
    taken = {"samples": tuple(samples), "processes": tuple(processes[: len(samples)])}
    return row(algorithm, median(samples), **taken | fields)


def heuristic(algorithm, values, seconds=1.0, **fields):
    """A heuristic's row, with the values of all its calls."""
    answers = {"value": values[0], "values": tuple(values), "exact": False}
    return row(algorithm, seconds, **answers | fields)


def from_file(path, n=100):
    """The fields of a row whose instance is a file."""
    return {"generator": "file", "params": path, "n": n}


def header(**fields):
    defaults = {
        "suite": {"timeout": 10.0},
        "command": "chordalbench run --seed 0",
        "started": "2026-01-02T03:04:05+00:00",
        "machine": {"name": "desk", "cpu": "Z80", "cores": 2, "memory": 2**33, "system": "Linux"},
        "versions": {"python": "3.11.7", "chordalbench": "0.1.0"},
        "values": {"coloring": "colours", "max-clique": "clique size"},
    }
    return Header(**defaults | fields)


def run(rows, **fields):
    return Run(header(**fields), to_frame(rows))


def _fields(row):
    return {name: getattr(row, name) for name in Row.__slots__}


def write(path, rows, **fields):
    first = {"format": FORMAT, "version": VERSION} | asdict(header(**fields))
    path.write_text("".join(json.dumps(line) + "\n" for line in [first, *map(_fields, rows)]))
    return path


def suite(algorithms=None, sizes=(100, 300, 1000), densities=(0.1,), instances=3):
    """Rows like those of the default run. `algorithms` gives each one's seconds per n + m."""
    algorithms = algorithms or {
        "peo/mcs": 4e-9,
        "peo/lexbfs": 9e-9,
        "peo/igraph": 3e-8,
        "coloring/mcs": 6e-9,
        "coloring/lexbfs": 6.2e-9,
        "coloring/networkx-greedy": 4e-7,
        "max-clique/mcs": 5e-9,
        "max-clique/networkx-find-cliques": 3e-6,
        "max-clique/networkx-chordal": 1e-4,
    }
    rng = random.Random(0)
    rows = []
    for generator, density, n, seed in (
        (g, d, n, s) for g in GENERATORS for d in densities for n in sizes for s in range(instances)
    ):
        m, clique = round(density * n * n / 2 * rng.uniform(0.95, 1.05)), n // 5 + seed
        where = {"generator": generator, "params": f"density={density}", "n": n, "m": m}
        for name, cost in {f"generate/{generator}": 1e-9 * len(generator), **algorithms}.items():
            seconds = cost * (n + m) * rng.uniform(0.96, 1.04)
            fields = {"complexity": "n + m", "peak_bytes": int(seconds**0.5 * 1e7), "seed": seed}
            if name.startswith(("coloring", "max-clique")):
                greedy = "greedy" in name
                fields |= {"value": clique + greedy * seed, "optimum": clique, "exact": not greedy}
            if seconds > 5:
                fields |= {"status": "timeout", "message": "no answer in 10 s", "value": None}
                seconds = fields["peak_bytes"] = None
            rows.append(row(name, seconds, **where, **fields))
    return rows


# Each of these is markup or a command to some format.
HOSTILE = (
    "<script>window.hacked=1</script><img src=x onerror=window.hacked=1>",
    r"\input{missing} & 50% $x^_2 #1 ~ }\\[1em]",
    "[bold red]a[/] [/oops] :smile:",
    "**b** _i_ `c` |d| [e](f) ![g](h) &amp; ~~s~~",
    "=1+1",
    "{{ 7 * 7 }} $\\frac$",
    "\x1b[2J\x07 Şeker 中",
)


def hostile():
    """A report that has hostile text wherever a user can put text."""
    rows = []
    for text in HOSTILE:
        where = {"generator": text, "params": "degree=8", "complexity": text}
        where |= {"value": 3, "optimum": 3}
        for n in (100, 400, 1600):
            rows += [
                row(f"{problem}/{name}", time * n, n=n, peak_bytes=n * 100, **where)
                for problem, name, time in (
                    ("generate", text, 1e-7),
                    (HOSTILE[0][:8], text, 1e-6),
                    (HOSTILE[0][:8], "plain", 2e-6),
                )
            ]
        message = f"{text}\n{text}"
        rows.append(
            row(f"peo/{text}", generator="file", params=text, status="error", message=message)
        )
    everything = " ".join(HOSTILE)
    values = {HOSTILE[0][:8]: HOSTILE[1]}
    return report(rows, command=everything, versions={everything: everything}, values=values)


def troubled():
    """Rows with every status, a file, a self-reported time and a false complexity."""
    rows = suite({"peo/mcs": 4e-9, "peo/igraph": 3e-8, "coloring/greedy": 4e-7}, instances=1)[:24]
    for built in [one for one in rows if one.problem == "generate"]:
        where = {key: getattr(built, key) for key in ("generator", "params", "n", "m")}
        quadratic = 1e-12 * (built.n + built.m) ** 2
        rows += [
            row("peo/program", quadratic, self_reported=True, complexity="n + m", **where),
            row("peo/cheat", 1e-9, **where),
            row("peo/greedy-for-memory", status="memory", message="over 2 GiB", **where),
            row("peo/broken", status="error", message=f"KeyError: {built.n}", **where),
            row("peo/slow", 0.5, **where)
            if built.n == 100
            else row("peo/slow", status="timeout", message="no answer within 10 s", **where)
            if built.n == 300
            else row(
                "peo/slow",
                status="skipped",
                reason="earlier-timeout",
                message="timed out at n = 300",
                **where,
            ),
        ]
    file = {"generator": "file", "params": "graphs/ring.col", "n": 20}
    return [
        *rows,
        row("generate/file", 1e-4, **file),
        row(
            "peo/cheat", status="wrong", message="vertex 3 is not simplicial\nrun it again", **file
        ),
        row("coloring/mcs", 1e-5, value=5, optimum=5, **file),
        row("max-clique/mcs", status="skipped", message="the graph is not chordal", **file),
    ]


def report(rows, **fields):
    return Report(merge([run(rows, **fields)]))
