"""A gate from end to end: two versions → the same graphs → rounds of fresh pairs → verdicts."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..measure.catalog import ListFiles
from ..stats.changes import Comparison, Match, Reading, Rules, Subject, nothing_compared
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.handle import Watcher
from .common import CommonPlugins, common_plugins
from .planning import Planner
from .rounds import decide
from .trials import Trial, sample_pair
from .versions import changed_files, two_versions
from .workers import VersionWorkers

# Turns for a cell in a round. With few cells, more of them cost little beside starting the pair.
_LEAST_TURNS, _MOST_TURNS, _TURNS_OF_A_ROUND = 12, 24, 120
_FILES_NAMED = 6


@dataclass(frozen=True)
class Options:
    """What to compare with, and how strictly."""

    ref: str | None
    python: str | None
    threshold: float
    budget: float | None = None  # seconds for the rounds after the first four


def run_gate(suite: Suite, options: Options, watcher: Watcher) -> Comparison:
    """Measure the base and the new version now."""
    rules = Rules(options.threshold, suite.timeout)
    with Scratch() as scratch:
        base, new, warnings = two_versions(options.ref, options.python, scratch.path)
        new_pair = partial(VersionWorkers, (base, new), suite, watcher)
        with new_pair() as pair:
            pair.start()
            common = common_plugins(pair, suite)
            planner = Planner(pair, suite, common, scratch.path)
            trials = list(planner.trials())
            warnings += [*common.warnings, *planner.warnings]
            if not trials:
                raise nothing_compared([*planner.warnings, "the suite has no instance"])
            planner.warm_up(trials)
            notes = _evidence(pair, common)
        cells = decide(trials, partial(_play_round, new_pair), rules, options.budget)
    if not any(cell.compared for cell in cells):
        raise nothing_compared([*warnings, "no call ended in time on both sides"], cells)
    warnings = [f"{warning}." for warning in warnings]
    return Comparison(
        base.label, new.label, rules, cells, common.added, common.removed, warnings, notes
    )


def _play_round(
    new_pair: Callable[[], VersionWorkers],
    trials: Sequence[Trial],
    number: int,
) -> None:
    instances = Counter(trial.subject for trial in trials)
    turns = min(max(_TURNS_OF_A_ROUND // len(instances), _LEAST_TURNS), _MOST_TURNS)
    timed_out: dict[Subject, Match] = {}  # by family, since larger graphs would only do the same
    with new_pair() as pair:
        pair.start()
        pair.pin()
        for done, trial in enumerate(trials):
            pair.watcher.note(
                f"round {number}: {trial.subject.algorithm} on {trial.subject.generator}"
            )
            pair.watcher.count(done, len(trials))
            family = trial.subject._replace(n=None)
            share = 2 * math.ceil(turns / instances[trial.subject] / 2)
            match = timed_out.get(family) or sample_pair(trial, pair.workers, range(share))
            if match.base.status == match.new.status == "timeout":
                skipped = Reading("skipped", message="it timed out on an earlier graph")
                timed_out[family] = Match(trial.seed, skipped, skipped)
            trial.rounds.append(match._replace(seed=trial.seed))


def _evidence(pair: VersionWorkers, common: CommonPlugins) -> list[str]:
    """Make sure that each side has run its own code, and say how the two differ."""
    base, new = pair.versions
    notes = []
    if common.environments:
        notes.append(f"The versions differ: {common.environments}.")
    if base.redirection is None:
        return notes or ["Both environments have the same Python and the same graph libraries."]
    names = list(common.algorithms)
    was, now = pair.each(
        lambda side: pair.versions[side].own_files(pair.ask_or_refuse(side, ListFiles(names)))
    )
    if not was and base.python == new.python:
        cause = "no code from this repository is measured; name yours with --plugin"
        raise nothing_compared([*common.warnings, cause])
    return [*notes, _changes(changed_files(base.redirection, was | now))]


def _changes(changed: Sequence[str]) -> str:
    if not changed:
        return "The code that was loaded from the repository is the same in both versions."
    more = f" and {len(changed) - _FILES_NAMED} more" if len(changed) > _FILES_NAMED else ""
    return f"Loaded from each version, and different: {', '.join(changed[:_FILES_NAMED])}{more}."
