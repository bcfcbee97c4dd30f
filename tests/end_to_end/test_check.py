"""`check`, as users call it."""

import shlex
import shutil
import sys
from pathlib import Path

import pytest

FAULTY = Path(__file__).parent / "fixtures" / "faulty.py"


@pytest.fixture
def plugin(tmp_path):
    return Path(shutil.copy(FAULTY, tmp_path / "my plugins.py")).name


def repeating(result):
    words = shlex.split(next(x for x in result.stdout.splitlines() if "chordalbench check" in x))
    return words[1:]


def test_the_printed_command_repeats_a_failure_word_for_word(cli, plugin):
    result = cli("check", "first_fit", "--plugin", plugin, "--seed", "5", "--timeout", "60")
    assert result.returncode == 1, result.stdout + result.stderr
    assert "FAILED coloring/first_fit" in result.stdout
    assert "cb.Graph.from_edges(4, [" in result.stdout
    again = cli(*repeating(result))
    assert (again.returncode, again.stdout) == (1, result.stdout)


def test_a_failure_that_needs_earlier_calls_is_not_blamed_on_its_size(cli, plugin):
    result = cli("check", "coloring/tires", "--plugin", plugin, "-n", "1,2,3")
    assert result.returncode == 1
    assert "chance or earlier calls" in result.stdout
    assert repeating(result)[-2:] == ["-n", "1,2,3"]


def test_a_hang_is_a_finding_with_its_input(cli, plugin):
    result = cli("check", "coloring/hangs", "--plugin", plugin, "-n", "2", "--timeout", "1")
    assert result.returncode == 1
    assert "no answer within 1 s" in result.stdout
    assert "cb.Graph.from_edges(2, [])" in result.stdout


def test_a_suites_program_is_checked(cli, tmp_path):
    command = [sys.executable, "-S", "-c", "print(0)"]
    suite = f'[[program]]\nproblem = "connectivity"\nname = "zero"\ncommand = {command!r}\n'
    (tmp_path / "suite.toml").write_text(suite)
    result = cli("check", "--suite", "suite.toml", "-n", "2")
    assert result.returncode == 1, result.stdout + result.stderr
    assert "cb.Graph.from_edges(2, [(0,1)])" in result.stdout
    assert repeating(result) == ["check", "connectivity/zero", "--suite", "suite.toml", "-n", "2"]


def test_a_dispute_exits_with_1_and_data_is_set_for_the_check_and_its_repeat(cli, plugin):
    result = cli("check", "huge/one", "--plugin", plugin, "-n", "3")
    assert result.returncode == 1
    assert "DISPUTED huge/one" in result.stdout
    assert "FAILED" not in result.stdout
    words = ["check", "cheapest/among_eight", "--plugin", plugin, "-n", "12", "--data"]
    assert cli(*words, "most=1").returncode == 0  # all vertices cost the same
    result = cli(*words, "most=1,1000")
    assert result.returncode == 1
    assert repeating(result)[-2:] == ["--data", "most=1,1000"]


NODES = """
import networkx as nx
import chordalbench as cb

def register(name, function, problem="coloring", **options):
    cb.algorithm(problem, name=name, input="networkx", exact=False, **options)(function)

register("sorts", lambda graph: {node: color for color, node in enumerate(sorted(graph))})
register("counts", lambda graph: {number: number for number in range(len(graph))})
register("formats", lambda graph: {node: "color of %s" % node for node in graph})
register("starts", lambda graph: next(iter(graph)) is None or nx.greedy_color(graph))
register("sound", lambda graph: list(nx.greedy_color(graph).items()), translate=dict)
register("complete", lambda graph: list(nx.non_edges(graph)), "min-fill")
register("one-bag", lambda graph: ([set(graph)], [-1]) if graph else [], "treewidth")
register("nothing", lambda graph, weights: [], "weighted-independent-set")
"""


def test_any_nodes_finds_what_the_vertex_numbers_hide(cli, tmp_path):
    (tmp_path / "nodes.py").write_text(NODES)
    words = ["check", "--plugin", "nodes.py", "-n", "2,4"]
    assert cli(*words).returncode == 0
    result = cli(*words, "--any-nodes")
    text = " ".join(result.stdout.split())
    assert result.returncode == 1
    assert text.endswith("4 failed, 4 ok")
    for finding in (
        "FAILED coloring/sorts with nodes that are a mix of types: TypeError",
        "FAILED coloring/counts with nodes that are strings: the answer holds 0, which is not a",
        "FAILED coloring/formats with nodes that are tuples: TypeError",
        "FAILED coloring/starts on the empty graph: StopIteration",
        "graph = cb.Graph.from_edges(2, [], [0, 'v1']).to_networkx()",
        "note weighted-independent-set/nothing: other nodes were not tried",
    ):
        assert finding in text
    assert repeating(result)[-3:] == ["-n", "2", "--any-nodes"]


def test_an_anytime_program_without_an_answer_is_not_wrong(cli, tmp_path):
    table = 'problem = "coloring"\nname = "silent"\nanytime = 0.05\nstdin = true'
    (tmp_path / "suite.toml").write_text(f'[[program]]\n{table}\ncommand = ["sleep", "600"]')
    result = cli("check", "--suite", "suite.toml", "-n", "3")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "skipped coloring/silent: it had no answer in its time on any graph" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["andreu"], "did you mean 'andreou'?"),
        (["andreou:reach=2"], "reach must be from 0 to 1"),
        (["coloring/mcs", "--data", "max_wieght=3"], "did you mean 'max_weight'?"),
        (["weighted-independent-set", "--data", "max_weight=heavy"], "max_weight"),
        (["--plugin", "empty.py"], "empty.py registers no generator, problem or algorithm"),
    ],
)
def test_bad_input_is_refused(refusal, tmp_path, arguments, cause):
    (tmp_path / "empty.py").touch()
    assert cause in refusal("check", *arguments)
