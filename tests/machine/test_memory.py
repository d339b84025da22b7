import pytest

from phylo_embed.machine import memory, quotas


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/slurm/job_1/step_0/task_0", "slurm/job_1/memory.max"),
        ("4:cpu,memory:/slurm/job_1/step_0", "memory/slurm/job_1/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_an_enclosing_control_group_counts(line, file, write, tmp_path, monkeypatch):
    (tmp_path / file).parent.mkdir(parents=True)
    monkeypatch.setattr(quotas, "_GROUPS", write("cgroup", line))
    monkeypatch.setattr(quotas, "_MOUNT", tmp_path)
    assert memory.fits(100 << 20)
    write(file, str(100 << 20))
    assert not memory.fits(100 << 20)


@pytest.fixture
def group(write, tmp_path, monkeypatch):
    monkeypatch.setattr(quotas, "_GROUPS", write("cgroup", "0::/"))
    monkeypatch.setattr(quotas, "_MOUNT", tmp_path)
    monkeypatch.setattr(quotas, "_quota", quotas._quota.__wrapped__)


def test_what_the_others_of_the_group_use_counts_but_cached_files_do_not(group, write):
    write("memory.max", str(100 << 30))
    write("memory.current", str((100 << 30) - (90 << 20)))
    assert not memory.fits(100 << 20)
    write("memory.stat", f"anon 5\nactive_file {10 << 20}\ninactive_file {10 << 20}\n")
    assert memory.fits(100 << 20)


def test_a_containers_share_of_the_processor_limits_the_threads(group, write, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for text, count in (("max 100000", 64), ("250000 100000", 3), ("5000 100000", 1)):
        write("cpu.max", text)
        assert quotas.cores() == count
