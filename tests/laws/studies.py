"""Random results with what the simulated suites lack: parameters, data, bounds and `given`."""

import random
from itertools import product

import made_up

KEYS = ["generator", "family", "folder", "n", "k", "top", "tries"]
MEASURES = ["time", "memory", "value", "gap", "steps"]


def random_runs(seed):
    """Give one run, or two that measured some of the same instances."""
    rng = random.Random(seed)
    families = [("tree", ""), ("k-tree", "k=2"), ("k-tree", "k=8"), ("split", "k=2,host=path")]
    sizes = rng.choice([[50], [50, 200], [20, 50, 200, 1000]])
    instances = [
        {"generator": generator, "params": params, "n": n, "seed": at}
        for generator, params in rng.sample(families, rng.choice([1, 1, 2, 4]))
        for n, at in product(sizes, range(rng.choice([1, 1, 3])))
    ]
    paths = rng.sample(["in/a.gr", "in/b.gr", "more/c.gr", "d.gr"], rng.choice([0, 0, 1, 4]))
    instances += [made_up.from_file(path, 10 * len(path) + ord(path[-4])) for path in paths]
    settings = rng.choice([[""], [""], ["top=5", "top=90"]])
    instances = [where | {"data": data} for where in instances for data in settings]
    problems = {name: _problem(rng) for name in ("p", "q", "r")}  # many cost little more than one
    names = ["a", "b", "c", "r:tries=1", "r:tries=4"]
    algorithms = [
        _traits(rng, f"{problem}/{name}") | problems[problem]
        for problem in problems
        for name in rng.sample(names, rng.choice([1, 2, 3, 5]))
    ]
    better = {name: problem["better"] for name, problem in problems.items()}
    runs = []
    for number in range(rng.choice([1, 1, 2])):
        own = algorithms if number == 0 else rng.sample(algorithms, 2)
        rows = [_row(rng, one, where) for where in instances for one in own]
        rows = [row for row in rows if rng.random() > 0.03] or rows
        runs.append(made_up.run(rows, started=f"202{number}", better=better))
    return runs


def path_and_cycle():
    """Give a run on a folder whose last graph is not chordal."""
    skipped = {"status": "skipped", "reason": "not-chordal"} | made_up.from_file("in/b.gr", 4)
    rows = [
        made_up.row(f"p/{a}", t, **made_up.from_file("in/a.gr")) for a, t in (("a", 1), ("b", 9))
    ]
    return made_up.run([*rows, *(made_up.row(f"p/{name}", **skipped) for name in "ab")])


def random_options(seed):
    """Choose arguments of `cb.report`, which the results may or may not have."""
    rng = random.Random(f"options {seed}")
    keys = rng.sample([*KEYS, "generator", "generator", "n"], 3)
    return {
        "by": keys[: rng.choice([0, 1, 1, 1, 2])],
        "x": rng.choice([None, None, keys[2]]),
        "y": rng.choice([None, *MEASURES]),
        "baseline": rng.choice([None, None, None, "a"]),
    }


def _problem(rng):
    return {
        "better": rng.choice(["less", "less", "more"]),
        "needs_chordal": rng.random() < 0.7,
        "known": rng.choice(["optimum", "bound", None]),
        "best": rng.choice([[10, 40], [10, 40], [0, 10]]),
    }


def _traits(rng, name):
    return {
        "name": name,
        "seconds": rng.choice([1e-3, 1.05e-3, 2.5e-3, 0.1]),
        "noise": rng.choice([0.01, 0.3]),
        "calls": rng.choice([1, 3, 6]),
        "exact": rng.random() < 0.5,
        "excess": rng.choice([0, 1, 6, 400]),
        "spread": rng.choice([0, 3, 300]),
        "given": rng.choice(["", "", "", "peo"]),
        "steps": rng.choice([None, 0, 1, 1, 3]),
        "fails": rng.choice([0, 0, 0, 0.2]),
    }


def _row(rng, traits, where):
    fields = where | {"exact": traits["exact"], "given": traits["given"]}
    if traits["needs_chordal"] and where["params"] in ("in/b.gr", "more/c.gr"):
        return made_up.row(traits["name"], status="skipped", reason="not-chordal", **fields)
    if rng.random() < traits["fails"]:
        status, reason = rng.choice(
            [("timeout", "timeout"), ("timeout", "no-answer"), ("skipped", "dropped")] * 3
            + [("error", "exception"), ("wrong", "wrong-answer")]
        )
        return made_up.row(traits["name"], status=status, reason=reason, **fields)
    best = traits["best"][where.get("seed", 0) % 2]
    behind = [
        0 if traits["exact"] else traits["excess"] + rng.randint(0, traits["spread"])
        for _ in range(traits["calls"])
    ]
    values = tuple(best + x if traits["better"] == "less" else best / (1 + x) for x in behind)
    fields |= {"value": values[0], "values": values}
    fields |= {traits["known"]: best} if traits["known"] else {}
    if traits["steps"] is not None:
        fields["recorded"] = {"steps": traits["steps"] * where["n"] ** 2}
    usual = traits["seconds"] * where["n"] / 50
    samples = [usual * rng.lognormvariate(0, traits["noise"]) for _ in values]
    return made_up.sampled(traits["name"], samples, peak_bytes=int(usual * 1e8), **fields)
