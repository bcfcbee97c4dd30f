"""What was measured, where, and how to repeat it."""

from collections.abc import Iterator

import pandas as pd

from ...bench.results.merge import Study
from ...bench.results.reasons import STATUSES
from ...bench.results.records import Header
from ...bench.stats.noise import with_noise
from ...core.units import format_bytes
from ..table import Item, Listing
from .wording import Names, count, listed

_BUSY = 0.05  # the share of the elapsed time spent waiting for a core


def summary_listing(study: Study, names: Names, *, brief: bool = False) -> Listing:
    """Count the measurements, and warn of what could mislead. `brief` says where the rest is."""
    rows = study.rows
    if rows.empty:
        return Listing("summary", [Item("There are no measurements.")])
    counts = rows["status"].value_counts()
    statuses = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    instances = count(len(rows.drop_duplicates(["generator", "params", "n", "seed"])), "instance")
    machines = listed(rows["machine"].unique(), "machine")
    lead = f"{count(len(rows), 'measurement')} of {instances} on {machines}: {statuses}."
    limits = sorted(rows["limit"][rows["status"] == "timeout"].dropna().unique())
    if limits:
        lead += f" The time limit was {' or '.join(f'{limit:g} s' for limit in limits)}."
    if brief:
        lead += " `report --table timings` gives every cell of a run that `-o FILE` saved."
    cautions = [Item(caution, tone="warning") for caution in _cautions(study, names)]
    return Listing("summary", [Item(lead), *cautions])


def circumstances(study: Study) -> Iterator[Listing]:
    """Give each run's machine, versions and command."""
    for number, header in enumerate(study.headers, 1):
        title = f"run {number}" if len(study.headers) > 1 else "the run"
        yield Listing(title, list(_circumstances(header)))


def _cautions(study: Study, names: Names) -> Iterator[str]:
    headers = study.headers
    if study.rows["machine"].nunique() > 1:
        yield "Times from different machines are neither pooled nor compared."
    merged = (study.rows.groupby(["site", "problem"])["run"].nunique() > 1).any()
    if merged and study.metric == "time":
        yield (
            f"{len(headers)} runs are merged. They cannot tell how the machine's speed changed "
            f"between them, so times from different runs name no winner within "
            f"{with_noise(study)['noise'].max():.0%}."
        )
    if (waited := study.rows["waited"].mean()) > _BUSY and study.metric == "time":
        yield (
            f"The machine was busy: calls waited for a core {waited:.0%} of the time. The times "
            "leave that out, but are noisier."
        )
    if len(several := study.rows[study.rows["algorithm"].isin(names.marks["several_cores"])]):
        cores = several.groupby("algorithm")["cores"].max().items()
        yield f"More than one core: {', '.join(f'{name} used {c:.1f}' for name, c in cores)}."
    yield from _one_sided_recognition(study.rows)
    if differences := _differences(headers):
        yield f"The runs differ in {', '.join(differences)}."
    if (jobs := max(header.jobs for header in headers)) > 1:
        yield f"Up to {jobs} instances were measured at once, sharing caches and memory."


def _one_sided_recognition(rows: pd.DataFrame) -> Iterator[str]:
    answered = (rows["problem"] == "recognition") & (rows["status"] == "ok")
    chordal = rows["chordal"][answered].dropna()
    if len(chordal) and chordal.all():
        yield (
            "Every instance of recognition is chordal, so a false yes could not have been caught. "
            "Add graphs that are not, with `-g planted-hole`."
        )
    elif len(chordal) and not chordal.any():
        yield "No instance of recognition is chordal, so add some to test the answer yes."


def _differences(headers: tuple[Header, ...]) -> list[str]:
    seen: dict[str, set[str]] = {}
    for header in headers:
        facts = {f"the version of {name}": version for name, version in header.versions.items()}
        facts |= {f"the plugin {name}": digest for name, digest in header.plugins.items()}
        facts |= {"the commit": header.commit or "", "the number of jobs": str(header.jobs)}
        for name, fact in facts.items():
            seen.setdefault(name, set()).add(str(fact))
    return [name for name, facts in seen.items() if len(facts) > 1]


def _circumstances(header: Header) -> Iterator[Item]:
    machine = dict(header.machine)
    if isinstance(memory := machine.get("memory"), int) and 0 <= memory < 2**63:
        machine["memory"] = format_bytes(memory)
    yield Item("started", header.started)
    yield Item("machine", "; ".join(f"{key}: {value}" for key, value in machine.items()))
    yield Item("versions", ", ".join(f"{key} {value}" for key, value in header.versions.items()))
    if header.commit:
        yield Item("commit", header.commit)
    if header.scheduler:
        yield Item("scheduler", header.scheduler)
    yield Item("to repeat it", literal=[header.command])
