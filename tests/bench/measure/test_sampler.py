"""Taking turns, with workers that only report a time."""

import pytest
from fake_worker import FakeWorker

from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.jobs import Job
from chordalbench.bench.measure.sampler import Effort, Series, take_turns
from chordalbench.bench.measure.samples import Sample
from chordalbench.bench.worker.protocol import Failure

JOB = Job(AlgorithmInfo("a", "peo"), "graph", 0)


def sampled(seconds, turns=6, workers=1, together=False, **effort):
    """Sample algorithms that take these seconds, and give the outcomes and the requests."""
    asked = []

    def answer(request):
        asked.append(request)
        if isinstance(time := seconds[request.job.algorithm.name], Failure):
            raise time
        return time if isinstance(time, Sample) else Sample(time, spent=time)

    pool = [FakeWorker(answer, f"p{number}") for number in range(workers)]
    series = {name: Series(Job(AlgorithmInfo(name, "peo"), "graph", 0), pool) for name in seconds}
    return dict(take_turns(series, Effort(range(turns), **effort), together=together)), asked


def test_each_turn_is_followed_by_its_reverse_so_that_a_drift_favours_none():
    _, asked = sampled(dict.fromkeys("abcd", 0.01))
    turns = [
        [request.job.algorithm.name for request in asked if request.turn == turn]
        for turn in range(6)
    ]
    assert [request.turn for request in asked] == sorted(request.turn for request in asked)
    assert all(sorted(turn) == list("abcd") for turn in turns)
    assert turns[1::2] == [turn[::-1] for turn in turns[::2]]


def test_the_samples_of_a_series_are_spread_over_its_processes():
    outcomes, _ = sampled({"a": 0.01}, workers=3)
    assert [sample.process for sample in outcomes["a"]] == ["p0", "p1", "p2"] * 2


def test_a_slow_series_ends_early_and_the_others_go_on():
    outcomes, _ = sampled({"slow": 0.6, "quick": 0.1})
    assert {name: len(samples) for name, samples in outcomes.items()} == {"slow": 2, "quick": 6}


def test_only_a_very_slow_series_ends_before_its_least_turns():
    outcomes, _ = sampled({"slow": 1.5, "very slow": 3.0}, least_turns=3, most_seconds=5)
    assert {name: len(samples) for name, samples in outcomes.items()} == {"slow": 3, "very slow": 2}


def test_a_slow_series_goes_on_until_it_has_its_repeats():
    outcomes, asked = sampled({"slow": 5.0, "quick": Sample(1.0, calls=4)}, repeats=9)
    assert {name: len(samples) for name, samples in outcomes.items()} == {"slow": 9, "quick": 6}
    assert len({(request.job.algorithm, request.turn) for request in asked}) == len(asked)


def test_calls_without_any_answer_are_counted_and_are_not_wrong():
    outcomes, _ = sampled({"late": Sample(3.0, calls=0, unanswered=1, spent=3.0)}, repeats=4)
    failure = outcomes["late"]
    assert (failure.reason, failure.status, failure.unanswered) == ("no-answer", "timeout", 4)


@pytest.mark.parametrize("keeps", [True, False])
def test_a_process_that_keeps_a_workspace_does_not_get_the_next_instance(keeps):
    worker = FakeWorker(lambda _: Sample(0.01, keeps_memory=keeps))
    series = {"a": Series(JOB, [worker])}
    first, second = (dict(take_turns(series, Effort(range(2))))["a"] for _ in range(2))
    assert (first[0].process != second[0].process) == keeps


def test_series_that_go_together_have_the_same_turns():
    outcomes, _ = sampled({"slow": 0.6, "quick": 0.01}, together=True)
    assert {name: len(samples) for name, samples in outcomes.items()} == {"slow": 2, "quick": 2}


def test_a_failure_ends_its_own_series_only():
    outcomes, asked = sampled({"wrong": Failure("wrong-answer", "no"), "right": 0.01})
    assert (outcomes["wrong"].status, len(outcomes["right"])) == ("wrong", 6)
    assert sum(request.job.algorithm.name == "wrong" for request in asked) == 1


def test_a_call_that_ends_just_over_the_limit_is_a_timeout():
    outcomes, _ = sampled({"late": 10.05})
    assert outcomes["late"].reason == "timeout"


def test_a_count_comes_from_the_counter_and_the_time_from_the_worker_at_full_speed():
    counter = FakeWorker(lambda _: Sample(0.3, instructions=12_345, spent=0.3))
    worker = FakeWorker(lambda _: Sample(0.004, spent=0.01), counter=counter)
    ((_, (sample,)),) = take_turns({"a": Series(JOB, [worker])}, Effort(range(1)))
    assert (sample.seconds, sample.instructions) == (0.004, 12_345)


def test_counting_is_part_of_the_time_that_a_series_may_use():
    counter = FakeWorker(lambda _: Sample(0.6, instructions=1, spent=0.6))
    worker = FakeWorker(lambda _: Sample(0.004, spent=0.01), counter=counter)
    assert len(dict(take_turns({"a": Series(JOB, [worker])}, Effort(range(6))))["a"]) == 2


@pytest.mark.parametrize(("calls", "stays"), [(1, False), (20, True)])
def test_a_counter_stays_instrumented_only_for_quick_calls_with_quick_checks(calls, stays):
    asked = []
    counter = FakeWorker(lambda request: asked.append(request) or Sample(0.3, instructions=1))
    worker = FakeWorker(lambda _: Sample(1e-5, made=calls, spent=0.01), counter=counter)
    list(take_turns({"a": Series(JOB, [worker])}, Effort(range(1))))
    assert [request.stay_instrumented for request in asked] == [stays]
