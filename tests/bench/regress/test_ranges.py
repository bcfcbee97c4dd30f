"""`history` and `bisect` on made-up commits, whose comparisons are worked out and not measured."""

import hashlib
import json
import random
from dataclasses import replace
from itertools import pairwise

import pytest
from repositories import commit, git
from repositories import write as write_files

from chordalbench.bench.regress.bisection import bisect
from chordalbench.bench.regress.checkout import Commit
from chordalbench.bench.regress.gate import Gate
from chordalbench.bench.regress.history import even_sample, follow
from chordalbench.bench.regress.loaded_code import WrongCodeError
from chordalbench.bench.regress.ranges import CommitRange, Skip
from chordalbench.bench.regress.rounds import StopRule
from chordalbench.bench.regress.store import Store
from chordalbench.bench.stats.changes import CellKey, Comparison, Observation, Pair, Rules
from chordalbench.bench.stats.decisions import compare_values, decide_cell
from chordalbench.bench.stats.intervals import CostRatio
from chordalbench.bench.suite.definition import Suite
from chordalbench.bench.worker.cleanup import Scratch
from chordalbench.bench.worker.handle import Watcher
from chordalbench.core.errors import InputError
from chordalbench.reports.output import Destination, write
from chordalbench.reports.renderers.console import to_text
from chordalbench.reports.sections.history import bisection_document, history_document

COMMITS = [
    Commit(hashlib.sha1(bytes([at])).hexdigest(), "2026-01-02", f"Change <b>{at}</b>")
    for at in range(65)
]
KEY, RULES = CellKey("coloring/a", "tree", "", 10), Rules(0.1)


class Code:
    """Has a cost at each commit, or None if it is broken there. The machine drifts by `drift`."""

    def __init__(self, cost, unbuilt=(), colours=lambda at: 5, drift=0.0):
        self.cost, self.unbuilt, self.colours, self.drift = cost, unbuilt, colours, drift
        self.asked, self.rng = [], random.Random(0)

    def __call__(self, base, new, only=(), screen=True):
        both = COMMITS.index(base), COMMITS.index(new)
        self.asked.append(both)
        for at in both:
            if at in self.unbuilt:
                return Skip(COMMITS[at], "the build exited with status 1")
        speed = 1 + self.rng.uniform(-self.drift, self.drift)
        costs = [*map(self.cost, both)]
        pair = Pair(
            0, *(Observation("ok", c * speed) if c else Observation("wrong") for c in costs)
        )
        ratio = values = None
        if pair.ok:
            change = costs[1] / costs[0]
            ratio = CostRatio(change, change / 1.02, change * 1.02, abs(change - 1) > 0.02)
            answers = [[tuple(map(self.colours, both))] * 9] * 4
            values = compare_values(answers, 0.2, "colours", "less", exact=False)
        cell = decide_cell(KEY, [pair], ratio, values, 4, RULES)
        return Comparison(base.label, new.label, RULES, [cell])


def step(first, to=1.2):
    return lambda at: to if at >= first else 1.0


def last_line(found):
    return to_text(bisection_document(found).blocks()).strip().splitlines()[-1]


def test_bisect_finds_a_step_anywhere_among_64_commits_in_eight_comparisons():
    for first in range(1, 65):
        found = bisect(COMMITS, code := Code(step(first)))
        assert (found.suspects, found.confirmed) == ([COMMITS[first]], True)
        assert len(code.asked) == 8
    assert last_line(found) == f"First slower commit: {COMMITS[64].id}"


@pytest.mark.parametrize(
    ("code", "kind"),
    [(Code(step(9, None)), "broken"), (Code(step(9, 0.5), colours=step(9, 50)), "worse")],
)
def test_bisect_finds_what_is_broken_or_worse(code, kind):
    assert last_line(bisect(COMMITS, code)) == f"First {kind} commit: {COMMITS[9].id}"


def test_bisect_passes_over_commits_that_cannot_be_built_or_are_broken_for_a_while():
    code = Code(lambda at: None if 15 <= at < 20 else step(25)(at), unbuilt={0, 31, 32, 33, 64})
    found = bisect(COMMITS, code)
    assert found.suspects == [COMMITS[25]]
    assert {COMMITS[0], COMMITS[32], COMMITS[64]} < {skip.commit for skip in found.skipped}
    assert "the build exited with status 1" in to_text(bisection_document(found).blocks())


def test_bisect_says_when_it_can_only_narrow_the_range():
    found = bisect(COMMITS, Code(step(21), unbuilt={20, 21}))
    assert found.suspects == COMMITS[20:23]
    assert last_line(found).endswith(f"one of 3, from {COMMITS[20].label} to {COMMITS[22].label}.")
    assert bisection_document(found).data()["commit"] is None


def test_bisect_says_when_there_is_no_regression():
    found = bisect(COMMITS, code := Code(step(9, 0.5)))
    assert last_line(found).startswith("No regression found")
    assert len(code.asked) == 1


def test_bisect_does_not_confirm_a_commit_where_the_cost_rose_bit_by_bit():
    found = bisect(COMMITS, Code(lambda at: 1.006**at))
    assert (found.suspects, found.confirmed) == ([COMMITS[16]], False)
    assert "no clear change" in to_text(bisection_document(found).blocks())


@pytest.mark.parametrize("search", [bisect, lambda commits, code: follow(commits, commits, code)])
def test_a_range_in_which_nothing_can_be_measured_is_an_error(search):
    with pytest.raises(InputError, match=r"no two commits could be compared; .* status 1"):
        search(COMMITS, Code(step(9), unbuilt=range(1, 65)))
    with pytest.raises(InputError, match="coloring/a fails at the base"):
        search(COMMITS, Code(lambda at: None))


def steps_of(history):
    return [(COMMITS.index(link.new), cell.change) for link, cell in history.steps()]


def test_history_names_two_steps_and_draws_them_although_the_machine_drifts_by_more():
    code = Code(lambda at: step(10)(at) * step(30, 0.8)(at), drift=0.3)
    history = follow(COMMITS, COMMITS, code)
    assert steps_of(history) == [(10, "slower"), (30, "faster")]
    costs = [point.cost for point in history.points[KEY]]
    assert costs == pytest.approx([*map(code.cost, range(65))], rel=0.1)


def test_history_names_no_step_in_a_flat_range():
    history = follow(COMMITS, COMMITS, Code(step(99), drift=0.3))
    assert steps_of(history) == []
    assert "No step found" in to_text(history_document(history).terminal())


def test_history_bridges_what_cannot_be_built_and_shows_what_is_broken():
    code = Code(lambda at: None if at == 7 else step(4)(at), unbuilt={0, 4})
    history = follow(COMMITS[:10], COMMITS[:10], code)
    assert steps_of(history) == [(5, "slower"), (7, "broken"), (8, "fixed")]
    assert [point.cost is None for point in history.points[KEY]].count(True) == 1
    text = to_text(history_document(history).terminal())
    assert f"{COMMITS[3].label}..{COMMITS[5].label} (2 commits)" in text
    assert "2 commits passed over" in text


def test_history_compares_a_mended_commit_with_the_last_one_that_was_right():
    code = Code(lambda at: None if at in (2, 3) else step(4, 5.0)(at))
    history = follow(COMMITS[:6], COMMITS[:6], code)
    assert steps_of(history) == [(2, "broken"), (4, "fixed"), (4, "slower")]
    assert code.asked == [(0, 1), (1, 2), (2, 3), (3, 4), (1, 4), (4, 5)]
    costs = [point.cost for point in history.points[KEY]]
    assert costs == pytest.approx([1, 1, None, None, 5, 5])
    assert history.gaps == []


@pytest.mark.parametrize(("end", "name"), [(0, "start"), (9, "end")])
def test_a_range_with_an_end_that_was_not_measured_is_never_called_unchanged(end, name):
    code = Code(step(99), unbuilt={end})
    with pytest.raises(InputError, match=f"the {name} of the range could not be measured"):
        bisect(COMMITS[:10], code)
    text = to_text(history_document(follow(COMMITS[:10], COMMITS[:10], code)).terminal())
    assert "No step found" not in text
    assert "was not measured, and may hide a step" in text


def test_bisect_names_the_algorithms_that_the_start_lacks():
    code = Code(step(99))
    found = bisect(COMMITS, lambda *both, screen: replace(code(*both), added=["coloring/b"]))
    assert last_line(found).startswith("Not measured at both ends: coloring/b.")


def test_a_sample_is_even_has_both_ends_and_survives_a_growing_range():
    sample = even_sample(range(1000), depth=1, most=40)
    assert (sample[0], sample[-1]) == (0, 999)
    assert 20 <= len(sample) <= 40
    assert len({b - a for a, b in pairwise(sample[1:-1])}) == 1
    assert set(sample[1:-1]) < set(even_sample(range(7, 1050), depth=8, most=40))
    assert even_sample(range(5), depth=1, most=40) == [0, 1, 2, 3, 4]


def test_a_store_measures_only_what_is_new_and_keeps_what_an_interrupted_call_had(tmp_path):
    plugin = tmp_path / "outside.py"
    plugin.write_text("one")
    gate = Gate(Suite(plugins=(str(plugin),)), RULES, StopRule(), Watcher())

    def measure(length, gate=gate, cost=step(2)):  # noqa: B008
        store = Store(tmp_path / "store", gate, code := Code(cost), lambda _: {"plugin": plugin})
        return follow(COMMITS, COMMITS[:length], store.compare), code.asked

    def interrupted(at):
        if at == 3:
            raise KeyboardInterrupt
        return step(2)(at)

    with pytest.raises(KeyboardInterrupt):
        measure(5, cost=interrupted)
    first, asked = measure(5)
    assert asked == [(2, 3), (3, 4)]
    again, asked = measure(6)
    assert asked == [(4, 5)]
    assert again.steps()[0][1] == first.steps()[0][1]
    next(tmp_path.glob(f"store/*/{COMMITS[0].id}-*")).write_text('{"cut')
    assert measure(6)[1] == [(0, 1)]
    assert len(measure(6, replace(gate, rules=Rules(0.05)))[1]) == 5
    assert len(measure(6, replace(gate, jobs=2))[1]) == 5
    assert len(measure(6, replace(gate, suite=replace(gate.suite, cores=1)))[1]) == 5
    plugin.write_text("two")
    assert len(measure(6)[1]) == 5


@pytest.mark.parametrize(("crashes", "change"), [(1, "same"), (2, "broken")])
def test_a_crash_is_stored_only_if_it_happens_again(tmp_path, crashes, change):
    gate, code = Gate(Suite(), RULES, StopRule(), Watcher()), Code(step(99))
    crash = Pair(0, Observation("ok", 1.0), Observation("error"))

    def compare(*arguments, screen):
        found = code(*arguments)
        cell = decide_cell(KEY, [crash], None, None, 1, RULES)
        return replace(found, cells=[cell]) if len(code.asked) <= crashes else found

    for _ in range(2):
        found = Store(tmp_path, gate, compare, lambda _: {}).compare(*COMMITS[:2])
        assert ([cell.change for cell in found.cells], len(code.asked)) == ([change], 2)


def test_nothing_is_stored_if_a_borrowed_plugin_is_saved_meanwhile(tmp_path):
    plugin = tmp_path / "mine.py"
    code = Code(lambda at: plugin.write_text("later"))
    store = Store(
        tmp_path, Gate(Suite(), RULES, StopRule(), Watcher()), code, lambda _: {"": plugin}
    )
    with pytest.raises(WrongCodeError, match="changed while"):
        store.compare(*COMMITS[:2])
    assert not list(store.folder.iterdir())


def test_a_commits_key_covers_what_it_borrows_and_what_is_outside_the_repository(
    tmp_path, monkeypatch
):
    repo = commit(tmp_path / "repo", {"mylib/__init__.py": ""})
    commit(repo, {"mine.py": "import helper, mylib", "helper.py": "", "gone.py": ""})
    git(repo, "rm", "gone.py")  # so only the last commit can lend it
    write_files(tmp_path, {"outer.py": "import beside", "beside.py": "", "unused.py": ""})
    monkeypatch.chdir(repo)
    gate = Gate(Suite(plugins=("mine.py", "gone.py", "../outer.py")), RULES, StopRule(), Watcher())
    with Scratch() as scratch:
        span = CommitRange("main~..main", gate, scratch)
        old, new = ({it.name for it in span.foreign_files(at).values()} for at in span.commits)
    assert (new, old - new) == ({"outer.py", "beside.py"}, {"mine.py", "helper.py", "gone.py"})


def test_a_history_is_written_as_data_and_as_a_page(tmp_path):
    code = Code(step(2), colours=lambda at: 9 if at > 3 else 5)
    document = history_document(follow(COMMITS[:6], COMMITS[:6], code))
    for form in "json", "csv", "html":
        write(document, Destination(form, tmp_path / form))
    data = json.loads((tmp_path / "json").read_text())
    steps = [(each["commit"], each["verdict"], each["new_value"]) for each in data["steps"]]
    assert steps == [(COMMITS[2].id, "slower", 5), (COMMITS[4].id, "worse", 9)]
    assert [each["seconds"] for each in data["points"]] == pytest.approx([1, 1, *[1.2] * 4])
    assert len((tmp_path / "csv").read_text().splitlines()) == 7
    page = (tmp_path / "html").read_text()
    assert page.count("<img") == 2
    assert "<b>" not in page


def test_a_chart_of_a_history_marks_only_the_steps_in_what_it_shows():
    code = Code(step(2, to=0.5), colours=lambda at: 9 if at > 3 else 5)
    plots = history_document(follow(COMMITS[:6], COMMITS[:6], code)).plots
    (costs,), (values,) = (plots[name].drawings() for name in ("costs", "values"))
    for chart, place, name in (costs, 1.5, "improvement"), (values, 3.5, "regression"):
        _, *rules = chart.panels[KEY.instances]
        assert ([rule.x for rule in rules], list(chart.legend)) == ([place], [name])
    assert values.y.label == "colours"


def test_a_history_shows_steps_in_memory_with_dates_tags_and_intervals():
    def compare(base, new, only=(), screen=True):
        peaks = (2**20 * (50 if commits.index(it) == 2 else 1) for it in (base, new))
        pair = Pair(0, *(Observation("ok", 1.0, peak) for peak in peaks))
        cell = decide_cell(KEY, [pair], CostRatio(1, 0.95, 1.05, False), None, 4, RULES)
        return Comparison(base.label, new.label, RULES, [cell])

    commits = [*COMMITS[:4], replace(COMMITS[4], tags=("v1",)), COMMITS[5]]
    document = history_document(follow(commits, [*commits[:4], commits[5]], compare))
    steps = [(point["step"], point["peak_bytes"] >> 20) for point in document.data()["points"]]
    assert steps == [("", 1), ("", 1), ("more memory", 50), ("less memory", 1), ("", 1)]
    assert "Peak memory fell" in to_text(document.terminal())
    (costs,), (memory,) = (document.plots[name].drawings() for name in ("costs", "memory"))
    curve, *rules = costs.panels[KEY.instances]
    assert [(rule.x, rule.label) for rule in rules] == [(1.5, ""), (2.5, ""), (3.5, "v1")]
    assert (curve.low[1], curve.high[1]) == pytest.approx((0.95, 1.05))
    assert "2026-01-02" in costs.x.tick(0)
    assert list(memory.legend) == ["more memory", "less memory"]
