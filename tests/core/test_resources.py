"""The limits of containers and batch systems, in the files that Linux documents."""

import math

import pytest

from chordalbench.bench.results import environment
from chordalbench.core import resources
from chordalbench.core.resources import available_memory

NO_LIMIT = "9223372036854771712"  # as version 1 writes it
SYSTEMS = {  # our groups, their files, and the limit, the memory left and the cores
    "docker-v2": (
        "0::/",
        {"memory.max": "1000", "memory.current": "300", "cpu.max": "150000 100000"},
        (1000, 700, 1.5),
    ),
    "slurm-v2": (
        "0::/job/step/task",
        {
            "job/memory.max": "1000",
            "job/memory.current": "900",
            "job/memory.stat": "anon 400\nfile 500\nactive_file 200\ninactive_file 300",
            "job/cpu.max": "50000 100000",
            "job/step/memory.high": "800",
            "job/step/memory.current": "100",
            "job/step/task/memory.max": "max",
            "job/step/task/cpu.max": "max 100000",
        },
        (800, 600, 0.5),
    ),
    "slurm-v1": (
        "4:memory:/job/step\n2:cpu,cpuacct:/job\n1:name=systemd:/other\n0::/",
        {
            "memory/memory.limit_in_bytes": NO_LIMIT,
            "memory/job/memory.limit_in_bytes": "1000",
            "memory/job/memory.usage_in_bytes": "500",
            "memory/job/memory.stat": "inactive_file 0\ntotal_inactive_file 100",
            "memory/job/step/memory.limit_in_bytes": NO_LIMIT,
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
            "cpu/job/cpu.cfs_quota_us": "200000",
            "cpu/job/cpu.cfs_period_us": "100000",
        },
        (1000, 600, 2),
    ),
    "docker-v1-with-a-group-inside": (
        "4:memory:/docker/abc/inner",
        {"memory/memory.limit_in_bytes": "1000", "memory/inner/memory.limit_in_bytes": "400"},
        (400, 400, math.inf),
    ),
    "docker-v1-below-a-hidden-parent": (
        "4:memory:/pod/abc",
        {
            "memory/memory.limit_in_bytes": NO_LIMIT,
            "memory/memory.usage_in_bytes": "300",
            "memory/memory.stat": "hierarchical_memory_limit 1000\ntotal_active_file 100",
        },
        (1000, 800, math.inf),
    ),
    "over-its-limit": ("0::/", {"memory.high": "100", "memory.current": "120"}, (100, 0, math.inf)),
    "none": ("", {}, (math.inf, math.inf, math.inf)),
}


@pytest.fixture
def system(tmp_path, monkeypatch):
    def enter(name):
        membership, files, expected = SYSTEMS[name]
        for path, text in (files | {"self": membership}).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(text and f"{text}\n")
        monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "self")
        monkeypatch.setattr(resources, "_MOUNT", tmp_path)
        return expected

    return enter


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_tightest_group_counts(system, name):
    expected = system(name)
    assert (resources.memory_limit(), resources.memory_left(), resources.cpu_quota()) == expected


def test_a_run_keeps_within_the_limits_and_records_them(system, monkeypatch):
    system("slurm-v1")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(8)), raising=False)
    assert available_memory() == 600
    assert environment.machine().items() >= {"cores": 2, "memory": 1000}.items()
    assert [len(cores) for cores in environment.share_cores(2)] == [4, 4]
    assert environment.share_cores(3) is None
