"""The generic profile's scripts, against stand-ins that answer in each scheduler's own words."""

import os
import subprocess

import pytest

from support.networks import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the profile is for Unix clusters")
PROFILE = ROOT / "workflow/profiles/generic"
RECORD = 'printf "%s\\n" "$@" >arguments; cat >job'


@pytest.fixture
def script(tmp_path):
    def script(name, scheduler, programs, *arguments, **environment):
        for program, body in programs.items():
            (tmp_path / program).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / program).chmod(0o755)
        environment |= {
            "PATH": f"{tmp_path}:{os.environ['PATH']}",
            "CELLFREE_SCHEDULER": scheduler,
            "CELLFREE_DISK_LATENCY_S": "0",
        }
        command = [PROFILE / f"{name}.sh", *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.stderr if done.returncode else done.stdout.strip()

    (tmp_path / "logs/cluster").mkdir(parents=True)
    return script


@pytest.mark.parametrize(
    ("scheduler", "program", "reply", "job", "request_"),
    [
        ("pbs", "qsub", "4711.head", "4711.head", "select=1:ncpus=1:mem=600mb"),
        ("torque", "qsub", "4711.head", "4711.head", "nodes=1:ppn=1,mem=600mb,walltime=1:30:00"),
        ("sge", "qsub", "4711", "4711", "h_vmem=2600M,h_rt=1:30:00"),
        ("lsf", "bsub", "Job <4711> is submitted to queue <q2>.", "4711", "rusage[mem=600MB]"),
        ("slurm", "sbatch", "4711;cluster2", "4711", "600"),
    ],
)
def test_submitting(script, tmp_path, scheduler, program, reply, job, request_):
    programs = {program: f"{RECORD}; echo 'Memory reservation is (MB): 1024'; echo '{reply}'"}
    flags = {"CELLFREE_SUBMIT_FLAGS": """-P 'my project' -R "select[mem>1 && *]" """}
    (tmp_path / "my job.sh").write_text('test "$OPENBLAS_NUM_THREADS" = 1')
    assert script("submit", scheduler, programs, "1", "600", "90", "my job.sh", **flags) == job

    arguments = (tmp_path / "arguments").read_text().splitlines()
    assert request_ in arguments
    assert arguments[-4:] == ["-P", "my project", "-R", "select[mem>1 && *]"]
    subprocess.run(["bash", "job"], cwd=tmp_path, check=True)
    assert script("status", scheduler, {}, job) == "success"


@pytest.mark.parametrize("libraries", [{}, {"LD_LIBRARY_PATH": "/opt/my gcc/lib:$ORIGIN/it's"}])
def test_a_job_gets_the_library_path_that_grid_engine_drops(script, tmp_path, libraries):
    (tmp_path / "job.sh").write_text("printenv LD_LIBRARY_PATH >seen")
    programs = {"qsub": f"{RECORD}; echo 4711"}
    assert script("submit", "sge", programs, "1", "600", "90", "job.sh", **libraries) == "4711"
    subprocess.run(["bash", "job"], cwd=tmp_path, env={"PATH": os.environ["PATH"]}, check=True)
    assert (tmp_path / "seen").read_text().splitlines() == list(libraries.values())


def test_a_reply_with_no_id_is_an_error(script):
    programs = {"bsub": f"{RECORD}; echo 'Quota: 12 hours left'"}
    assert "no job id" in script("submit", "lsf", programs, "1", "600", "90", "job.sh")


@pytest.mark.parametrize(
    ("scheduler", "program", "body", "status"),
    [
        ("pbs", "qstat", "echo '    job_state = R'", "running"),
        ("pbs", "qstat", "echo 'qstat: cannot connect to server head' >&2; exit 1", "running"),
        ("pbs", "qstat", "echo 'qstat: 7.head Job has finished, use -x' >&2; exit 35", "failed"),
        ("torque", "qstat", "echo '    job_state = C'", "failed"),
        ("torque", "qstat", "echo 'qstat: Unknown Job Id Error 7.head' >&2; exit 153", "failed"),
        ("sge", "qstat", "echo '7 0.5 job me qw 01/01/2026'", "running"),
        ("sge", "qstat", "echo 'error: unable to contact qmaster' >&2; exit 1", "running"),
        ("sge", "qstat", "echo 'Following jobs do not exist: 7' >&2; exit 1", "failed"),
        ("lsf", "bjobs", "echo UNKWN", "running"),
        ("lsf", "bjobs", "echo 'LSF is down. Please wait' >&2; exit 255", "running"),
        ("lsf", "bjobs", "echo EXIT", "failed"),
        ("slurm", "squeue", "echo 'Unable to contact slurm controller' >&2; exit 1", "running"),
    ],
)
def test_a_job_is_dead_only_if_its_scheduler_says_so(script, scheduler, program, body, status):
    assert script("status", scheduler, {program: body}, "7") == status


GIVEN_UP = "job held, too many failed attempts to run"
PBS_HOLD = "    job_state = H\n    Hold_Types = {}\n    comment = {}"


@pytest.mark.parametrize(
    ("scheduler", "reply", "reason"),
    [
        ("pbs", PBS_HOLD.format("s", GIVEN_UP), GIVEN_UP),
        ("pbs", PBS_HOLD.format("p", ""), "Hold_Types = p"),
        ("sge", "7 0.5 job me Eqw 01/01/2026\nerror reason 1: no such folder", "no such folder"),
        ("slurm", "7 main job me PD 0:00 1 (launch failed requeued held)", "launch failed"),
    ],
)
def test_a_job_that_would_never_start_is_failed_and_removed(
    script, tmp_path, scheduler, reply, reason
):
    status, delete = ("squeue", "scancel") if scheduler == "slurm" else ("qstat", "qdel")
    programs = {status: f"echo '{reply}'", delete: "exit 1"}
    assert script("status", scheduler, programs, "7") == "running"

    programs[delete] = "echo $1 >deleted"
    assert script("status", scheduler, programs, "7") == "failed"
    assert (tmp_path / "deleted").read_text() == "7\n"
    assert (tmp_path / "logs/cluster/7.log").read_text().count(reason) == 1


@pytest.mark.parametrize(
    "reply",
    [
        PBS_HOLD.format("u", "Job held by me"),
        PBS_HOLD.format("s", "Job held by root"),
        f"    job_state = Q\n    Hold_Types = n\n    comment = {GIVEN_UP}",
    ],
    ids=["by the user", "by an administrator", "released again"],
)
def test_a_pbs_job_that_may_yet_start_is_left_alone(script, tmp_path, reply):
    programs = {"qstat": f"echo '{reply}'", "qdel": "echo $1 >deleted"}
    assert script("status", "pbs", programs, "7") == "running"
    assert not (tmp_path / "deleted").exists()
