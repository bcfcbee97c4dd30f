"""A wrong answer comes back as a saved graph, a reason and a command that repeats it."""

import re
import shlex
import shutil
from pathlib import Path

import networkx as nx

import chordalbench as cb

PLUGIN = Path(__file__).parents[1] / "algorithms" / "fixtures" / "rare_bug.py"


def test_the_printed_command_repeats_the_fault_on_the_saved_graph(cli, tmp_path):
    def run(*words, output):
        result = cli(*words, "-o", output)
        row = cb.load_results(tmp_path / output).set_index("algorithm").loc["coloring/rare"]
        assert (result.returncode, row.status) == (1, "wrong")
        return row, [line.strip() for line in result.stdout.splitlines()]

    shutil.copy(PLUGIN, tmp_path / "rare bug.py")
    words = "run -g contraction-minimal -n 300 --degree 8 --instances 1 -a coloring/rare"
    first, lines = run(*words.split(), "--plugin", "rare bug.py", output="run.jsonl")
    saved = cb.read_graph(tmp_path / re.search("Saved as (.*);", first.message)[1])
    assert nx.is_chordal(saved.to_networkx())

    (command,) = (each for each in lines if re.match("chordalbench run .*--graph.*-rare-", each))
    again, _ = run(*shlex.split(command)[1:], output="again.jsonl")
    assert (again.n, again.m) == (saved.n, saved.m)
    assert f":\n{again.message.splitlines()[0]}\n" in first.message
