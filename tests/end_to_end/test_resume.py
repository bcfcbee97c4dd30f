"""A run that is stopped goes on where it was, and only with the code that it began with."""

import chordalbench as cb

# It sends the signal itself, so that the run is stopped at a known row.
PLUGIN = """
import os, signal, time
from pathlib import Path
import chordalbench as cb

@cb.algorithm("coloring", exact=False)
def stops(graph):
    import helper
    if (order := Path(f"signal-at-{graph.n}")).exists():
        os.kill(os.getppid(), getattr(signal, order.read_text()))
        time.sleep(600)
    return helper.colors(graph.n)
"""
HELPER = "def colors(n): return list(range(n))"
SUITE = [
    *("-g", "tree", "-n", "10,20,30", "--instances", "1", "--processes", "1", "--timeout", "500"),
    *("--plugin", "plugin.py", "-a", "coloring/stops", "-a", "peo/mcs"),
]
FACTS = ["generator", "params", "n", "m", "seed", "instance", "algorithm", "status", "value"]


def facts(path):
    return sorted(cb.load_results(path)[FACTS].fillna(0).itertuples(index=False))


def test_a_run_that_is_interrupted_killed_and_torn_ends_like_an_unbroken_one(
    cli, refusal, tmp_path, real_workers
):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    (tmp_path / "helper.py").write_text(HELPER)
    broken = tmp_path / "broken.jsonl"
    for n, ending, status, rows in (20, "SIGINT", 130, 3), (30, "SIGKILL", -9, 6):
        (order := tmp_path / f"signal-at-{n}").write_text(ending)
        assert cli("run", *SUITE, "-o", broken, "--resume").returncode == status
        assert len(facts(broken)) in (rows, rows + 1)  # the row of building the next instance
        order.unlink()
    kept = broken.read_bytes()
    broken.write_bytes(kept + b'{"generator": "tr')

    (tmp_path / "helper.py").write_text(HELPER + "[::-1]")
    assert "content of helper.py" in refusal("run", "-o", broken, "--resume")
    (tmp_path / "helper.py").write_text(HELPER)

    assert cli("run", "-o", broken, "--resume").returncode == 0
    assert broken.read_bytes().startswith(kept)
    assert cli("run", *SUITE, "-o", "whole.jsonl").returncode == 0
    assert facts(broken) == facts(tmp_path / "whole.jsonl")
    assert len(facts(broken)) == 9
