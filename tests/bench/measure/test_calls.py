"""The rules of one sample, in this process and on a clock that only the algorithms move."""

import collections
import functools
import gc
import itertools
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.bench.measure import calls
from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.clocks import Cost
from chordalbench.bench.measure.jobs import Job
from chordalbench.bench.worker import state
from chordalbench.bench.worker.instance import labelling, share
from chordalbench.bench.worker.protocol import Failure

COMPLETE = cb.Graph.from_edges(6, list(itertools.combinations(range(6), 2)))
WORK = 0.003  # seconds, so that a sample has three calls
SEED = 3


class Bench:
    def __init__(self, folder):
        self.now, self.folder = 0.0, folder
        self.use(cb.generate("k-tree", 30, seed=SEED))

    def use(self, graph):
        self.graph, self.path = graph, self.folder / graph.fingerprint()
        share(graph, self.path)

    def timed(self, call):
        start = self.now
        result = call()
        self.now += 1e-4
        return result, Cost(self.now - start, self.now - start)

    def solve(self, graph):
        self.now += WORK
        return cb.solve("coloring", graph)

    def samples(self, name, turns=3, previous=None, anytime=None, **options):
        algorithm = AlgorithmInfo(f"coloring/{name}", "coloring", anytime=anytime)
        job, samples = Job(algorithm, str(self.path), SEED, **options), []
        for turn in range(turns):
            samples.append(calls.TakeSample(job, turn, previous=previous, pace=previous).run())
            previous = samples[-1].seconds
        return samples

    def start_up(self, seconds):
        self.now += seconds
        state.STARTUP.seconds += seconds


@pytest.fixture
def bench(tmp_path, monkeypatch, registry):
    bench = Bench(tmp_path)
    monkeypatch.setattr(calls, "_history", calls._History())
    monkeypatch.setattr(calls, "timed", bench.timed)
    monkeypatch.setattr(calls, "has_children", lambda: False)
    state.remember()
    gc.freeze()
    yield bench
    gc.unfreeze()


def register(name, function, **options):
    cb.algorithm("coloring", name=name, **options)(function)


def is_true_time(samples):
    return all(sample.seconds == pytest.approx(WORK, rel=0.05) for sample in samples)


def test_no_labelling_comes_twice_and_all_algorithms_get_the_same(bench):
    seen = {"a": [], "b": []}
    for name, graphs in seen.items():
        register(name, lambda graph, graphs=graphs: graphs.append(graph) or bench.solve(graph))
        assert [sample.made for sample in bench.samples(name)] == [3, 3, 3]
        assert len(set(graphs)) == len(graphs)
    assert seen["a"][-9:] == seen["b"][-9:]  # the calls of the samples
    assert seen["a"][-9] == bench.graph
    assert all(nx.is_isomorphic(g.to_networkx(), bench.graph.to_networkx()) for g in seen["a"])


def test_the_cold_calls_at_the_start_of_a_turn_are_checked_but_not_timed(bench):
    extra = []

    def short(graph):
        bench.now += 1e-4 + (extra.pop() if extra else 0)
        return cb.solve("coloring", graph)

    register("short", short)
    (warm,) = bench.samples("short", turns=1)
    extra += [1e-4, 2e-4, 9e-4]
    job = Job(AlgorithmInfo("coloring/short", "coloring"), str(bench.path), SEED)
    cold = calls.TakeSample(job, 1, previous=warm.seconds, pace=warm.seconds).run()
    assert cold.seconds == pytest.approx(warm.seconds)
    assert (cold.calls, len(cold.values)) == (12, 16)


def test_a_cache_on_the_content_gains_nothing(bench):
    register("cached", functools.cache(bench.solve))
    samples = bench.samples("cached")
    assert is_true_time(samples)
    assert not any(sample.first_call for sample in samples)


def test_a_cache_that_two_algorithms_share_gains_nothing(bench):
    cached = functools.cache(bench.solve)
    for name in "ab":
        register(name, lambda graph: cached(graph))
        assert is_true_time(bench.samples(name))


@pytest.mark.parametrize("complete", [False, True], ids=["no shuffle", "a single labelling"])
def test_without_a_new_labelling_the_first_call_is_the_sample(bench, complete):
    if complete:
        bench.use(COMPLETE)
    register("cached", functools.cache(bench.solve))
    samples = bench.samples("cached", shuffle=complete)
    assert is_true_time(samples)
    assert all(sample.first_call for sample in samples)


def test_a_cache_is_found_on_a_tiny_graph_after_many_other_algorithms(bench):
    bench.use(cb.Graph.from_edges(3, [(0, 1), (1, 2)]))
    for name in "abcd":
        register(name, lambda graph: bench.solve(graph))
        assert not bench.samples(name, shuffle=False)[0].first_call
    register("cached", functools.cache(bench.solve))
    assert is_true_time(bench.samples("cached", shuffle=False))


def test_the_first_call_is_of_the_instance_itself_and_without_compiling(bench):
    @functools.cache
    def cached(graph):
        bench.now += 1.0 if graph != bench.graph else 0.0
        bench.start_up(2.0 if graph == bench.graph else 0.0)
        return bench.solve(graph)

    register("cached", cached)
    assert is_true_time(bench.samples("cached", shuffle=False))


def test_an_algorithm_that_knows_the_only_labelling_from_another_asks_for_a_new_process(bench):
    cached = functools.cache(bench.solve)
    for name in "ab":
        register(name, lambda graph: cached(graph))
    bench.samples("a", shuffle=False)
    with pytest.raises(Failure) as caught:
        bench.samples("b", shuffle=False)
    assert caught.value.retry


@pytest.mark.parametrize("shuffle", [True, False])
def test_a_short_cut_for_the_instance_is_not_taken_for_a_cache(bench, shuffle):
    def has_short_cut(graph):
        bench.now += 0.0 if graph == COMPLETE else 1.0
        return bench.solve(graph)

    bench.use(COMPLETE)
    for name in "abc":
        register(name, lambda graph: has_short_cut(graph))
        samples = bench.samples(name, shuffle=shuffle)
        assert is_true_time(samples)
        assert not any(sample.first_call for sample in samples)


def test_a_later_process_warms_up_once_and_still_finds_a_shared_cache(bench):
    made, cached = collections.Counter(), functools.cache(bench.solve)
    for name in "ab":
        register(name, lambda graph, name=name: made.update(name) or cached(graph))
        bench.samples(name, turns=1)
    bench.use(cb.generate("k-tree", 40, seed=SEED))
    made.clear()
    (first,), (second,) = (bench.samples(name, turns=1, previous=WORK) for name in "ab")
    assert made["a"] == first.made + 1
    assert is_true_time([first, second])


def test_a_kernel_that_a_rare_branch_compiles_is_left_out(bench):
    def rare(graph):
        bench.start_up(2.0 if graph == bench.graph else 0.0)
        return bench.solve(graph)

    register("rare", rare)
    samples = bench.samples("rare")
    assert is_true_time(samples)
    assert not any(sample.recompiles for sample in samples)


def test_start_up_work_in_every_call_is_part_of_the_time(bench):
    register("loads", lambda graph: bench.start_up(0.5) or bench.solve(graph))
    (sample,) = bench.samples("loads", turns=1)
    assert sample.seconds == pytest.approx(0.5 + WORK, rel=0.01)
    assert sample.recompiles


def test_an_anytime_algorithm_is_called_only_for_its_samples(bench):
    seen = []

    def budgeted(graph):
        seen.append(graph)
        bench.now += 3.0
        return cb.solve("coloring", graph)

    register("budgeted", budgeted)
    samples = bench.samples("budgeted", anytime=3.0, shuffle=False)
    assert [len(sample.values) for sample in samples] == [1] * len(seen) == [1, 1, 1]


def test_the_value_of_every_checked_call_is_kept(bench):
    seen = []
    register("counted", lambda graph: seen.append(graph) or bench.solve(graph))
    samples = bench.samples("counted")
    assert sum(len(sample.values) + len(sample.other_values) for sample in samples) == len(seen)
    assert [list(sample.costs) for sample in samples[:2]] == [[1, 2], [1000, 1001, 1002]]


def test_work_that_is_done_once_for_all_graphs_is_not_taken_for_a_cache(bench):
    @functools.cache
    def set_up():
        bench.now += 1.0

    register("prepared", lambda graph: set_up() or bench.solve(graph))
    samples = bench.samples("prepared", shuffle=False)
    assert is_true_time(samples)
    assert not any(sample.first_call for sample in samples)


def test_work_that_is_done_once_for_each_size_is_not_taken_for_a_cache(bench):
    @functools.cache
    def set_up(n):
        bench.now += 1.0

    register("tabled", lambda graph: set_up(graph.n) or bench.solve(graph))
    assert is_true_time(bench.samples("tabled", shuffle=False))


def test_a_lazy_answer_with_a_length_is_finished_inside_the_timer(bench):
    class View:
        def __init__(self, graph):
            self.graph = graph

        def __len__(self):
            return self.graph.n

        def __iter__(self):
            return iter(bench.solve(self.graph))

    register("view", lambda graph: View(graph))
    assert is_true_time(bench.samples("view"))


def test_converting_the_graph_is_outside_the_timer(bench):
    def convert(graph):
        bench.now += 1.0
        return graph

    register("converted", lambda graph: bench.solve(graph), input=convert)
    assert is_true_time(bench.samples("converted"))


@pytest.mark.parametrize("wrong_call", range(10))
def test_every_answer_is_checked_and_its_graph_can_be_built_again(bench, wrong_call):
    seen = []

    def rarely_wrong(graph):
        seen.append(graph)
        return bench.solve(graph) * (len(seen) != wrong_call + 1)

    register("rare", rarely_wrong)
    with pytest.raises(Failure) as caught:
        bench.samples("rare")
    assert caught.value.reason == "wrong-answer"
    assert labelling(bench.graph, SEED, caught.value.call) == seen[-1]


def test_the_first_value_is_that_of_the_instance_itself(bench):
    def depends_on_labels(graph):
        bench.now += WORK
        return np.arange(graph.n) if graph == bench.graph else cb.solve("coloring", graph)

    register("labels", depends_on_labels, exact=False)
    assert bench.samples("labels")[0].values[0] == bench.graph.n


def test_a_call_finds_the_collector_and_tracing_as_they_were_at_the_start(bench):
    found = []

    def culprit(graph):
        found.append((gc.isenabled(), tracemalloc.is_tracing(), sys.getprofile()))
        answer = bench.solve(graph)
        gc.disable()
        tracemalloc.start()
        sys.setprofile(lambda *_: None)
        return answer

    register("culprit", culprit)
    bench.samples("culprit", turns=1)
    assert set(found) == {(True, False, None)}


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is measured on Linux")
@pytest.mark.parametrize("keeps", [True, False])
def test_a_workspace_counts_towards_the_peak_and_is_noticed_if_it_is_kept(bench, keeps):
    allocate = functools.lru_cache(maxsize=int(keeps))(lambda: np.ones(2**23))
    register("workspace", lambda graph: allocate() is None or bench.solve(graph))
    bench.solve(bench.graph)  # loads the kernels
    (sample,) = bench.samples("workspace", turns=1)
    assert sample.peak_bytes == pytest.approx(2**26, rel=0.1)
    assert sample.keeps_memory == keeps
