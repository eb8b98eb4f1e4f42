import errno

import pytest

from synth_evaluators import memory
from synth_evaluators.model import Settings

V2 = "30 20 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "37 36 0:33 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
    "40 36 0:36 {} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
)
NO_LIMIT = 9223372036854771712
MACHINES = {
    "a Slurm job above its step": (
        "0::/slurm/job_7/step_0\n",
        V2,
        {"slurm/job_7/step_0/memory.max": "max", "slurm/job_7/memory.max": 8000, "slurm/memory.max": 9000},
    ),
    "systemd's MemoryHigh": (
        "0::/user.slice/run:1.scope\n",
        V2,
        {"user.slice/run:1.scope/memory.high": 8000, "system.slice/memory.max": 10},
    ),
    "a container's own namespace": ("0::/\n", V2, {"memory.max": 8000}),
    "version 1": (
        "5:cpu:/other\n4:memory:/slurm/job_7\n0::/\n",
        V1.format("/"),
        {
            "memory/memory.limit_in_bytes": NO_LIMIT,
            "memory/slurm/job_7/memory.limit_in_bytes": 8000,
            "memory/other/memory.limit_in_bytes": 10,
        },
    ),
    "a container shown only its part": (
        "4:memory:/docker/abc/job\n",
        V1.format("/docker/abc"),
        {"memory/memory.limit_in_bytes": 9000, "memory/job/memory.limit_in_bytes": 8000},
    ),
}


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "_ROOT", tmp_path)
    monkeypatch.setattr(memory, "_default_limit", memory._default_limit.__wrapped__)
    return tmp_path


@pytest.mark.parametrize(("groups", "mounts", "limits"), MACHINES.values(), ids=MACHINES)
def test_the_default_is_half_of_the_tightest_cgroup_around_the_process(root, groups, mounts, limits):
    files = {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}
    files |= {f"sys/fs/cgroup/{name}": f"{limit}\n" for name, limit in limits.items()}
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content)
    assert memory.memory_limit(Settings()) == 4000


def test_a_machine_without_cgroups_has_its_free_memory(root):
    assert memory.memory_limit(Settings()) > 10**6


@pytest.mark.parametrize(
    ("cap", "error", "blamed"),
    [
        (1, ImportError("failed to map segment from shared object"), True),
        (1, RuntimeError("can't start new thread"), True),
        (1, ModuleNotFoundError("No module named 'dask'"), False),
        (1, OSError(errno.ENOSPC, "No space left on device"), False),
        (1, KeyError("q"), False),
        (10**15, ImportError("undefined symbol"), False),
        (None, ImportError("undefined symbol"), False),
    ],
)
def test_ulimit_is_blamed_only_for_what_it_can_cause(monkeypatch, cap, error, blamed):
    monkeypatch.setattr(memory, "_address_space_cap", lambda: cap)
    assert (memory.shortage_behind(error) is not None) == blamed
