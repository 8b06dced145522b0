import subprocess

import pytest

from support.studies import Folder, assert_same_numbers

pytestmark = pytest.mark.slurm

PROFILES = {
    "slurm": [
        "--slurm-status-command",
        "squeue",
        "--slurm-no-account",
        "--slurm-init-seconds-before-status-checks",
        "2",
    ],
    "generic": [],
}


def submitted_jobs():
    """CPUs, memory and time limit by job id."""
    command = ["squeue", "--noheader", "--states", "all", "--format", "%i %C %m %l"]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return {job: tuple(request) for job, *request in map(str.split, lines)}


@pytest.mark.parametrize("profile", PROFILES)
def test_a_cluster_gives_the_same_numbers(profile, tmp_path):
    local = Folder.create(tmp_path / "local")
    local.experiment["figure"] = "scaling"  # timed, so that it takes every core locally
    local.save().run()

    before = submitted_jobs()
    cluster = Folder.create(tmp_path / "cluster", local.config)
    cluster.snakemake(
        *("--profile", f"workflow/profiles/{profile}", "--seconds-between-status-checks", "2"),
        *PROFILES[profile],
        CELLFREE_SCHEDULER="slurm",
    )
    requests = [request for job, request in submitted_jobs().items() if job not in before]
    assert requests == [("1", "501M", "6:00")] * 6
    assert_same_numbers(cluster.results(), local.results())
    assert cluster.run() == {}


def test_a_failed_job_is_retried_with_more_resources(tmp_path):
    study = Folder.create(tmp_path / "study")
    study.config["system"] |= {"noise_power_w": 1000, "max_power_w": 1e-12}
    study.experiment["realizations"] = 1
    before = submitted_jobs()
    study.save().snakemake(
        *("--profile", "workflow/profiles/generic", "--seconds-between-status-checks", "2"),
        succeeds=False,
        CELLFREE_SCHEDULER="slurm",
    )
    requests = {request for job, request in submitted_jobs().items() if job not in before}
    assert requests == {("1", "501M", "6:00"), ("1", "1002M", "12:00"), ("1", "2004M", "24:00")}
