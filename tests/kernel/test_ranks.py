"""Runs under mpirun, on this machine only."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from command import BUILD, EXAMPLES, FLITLOOM, HAS_MPI, TORUS, flitloom, launcher, report

pytestmark = pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")


@pytest.mark.parametrize("engine", ["auto", "synchronous", "conservative", "optimistic"])
def test_four_ranks_print_one_result(engine):
    case = [TORUS, "run.warmup=50", "run.cycles=200"]
    found = report(*case, "--engine", engine, "--threads", 2, ranks=4)
    assert found["results"] == report(*case)["results"]
    assert (found["engine"]["ranks"], found["engine"]["partitions"]) == (4, 8)


@pytest.mark.parametrize("case", [
    [EXAMPLES / "deadlock.toml"],
    [TORUS, "network.size=6x6", "router.kind=virtual-channel", "router.routing=shortest-paths",
     "router.vcs=1", "router.vc_depth=2", "traffic.flit_rate=1"],
])
def test_a_deadlock_across_ranks_is_found(case):
    assert report(*case, status=3, ranks=3)["results"] == report(*case, status=3)["results"]


def test_ranks_share_equal_subnetworks_of_modules():
    case = [TORUS, "network.size=4x4", "router.kind=virtual-channel", "network.subnetworks=2",
            "engine.routers=modules", "run.warmup=50", "run.cycles=200"]
    assert report(*case, ranks=2)["results"] == report(*case)["results"]


def test_more_ranks_than_routers():
    case = [TORUS, "network.topology=crossbar", "network.radix=4", "run.cycles=100",
            "router.routing=destination-tag"]
    assert report(*case, ranks=3)["results"] == report(*case)["results"]


@pytest.mark.parametrize("argument, words", [
    ("traffic.pattern=unifrom", "did you mean 'uniform'"),
    ("--engine=sequential", "cannot use several ranks"),
])
def test_bad_input_is_told_once(argument, words):
    done = flitloom("run", TORUS, argument, ranks=3)
    assert (done.returncode, done.stdout, done.stderr.count(words)) == (2, "", 1)


def test_a_file_that_one_rank_lacks_ends_all(tmp_path):
    done = subprocess.run(
        [*launcher(2)[:-2], "-np", "1", FLITLOOM, "run", TORUS,
         ":", "-np", "1", FLITLOOM, "run", tmp_path / "absent.toml"],
        capture_output=True, text=True, timeout=100)
    assert done.returncode == 2 and "absent.toml" in done.stderr


SMALL = [TORUS, "network.size=4x4", "run.cycles=100", "--json"]


def test_a_launcher_that_speaks_only_pmix_is_recognised():
    done = subprocess.run([*launcher(2), "env", "-u", "OMPI_COMM_WORLD_SIZE", FLITLOOM, "run",
                           *SMALL], capture_output=True, text=True, timeout=100)
    assert json.loads(done.stdout)["engine"]["ranks"] == 2


@pytest.mark.parametrize("variable",
                         ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "PMI_SIZE", "PMI_RANK"])
def test_ranks_that_mpi_cannot_join_do_not_run_as_copies(variable):
    outer = {"SLURM_STEP_NUM_TASKS": "1"} if variable.startswith("PMI") else {}
    launched = os.environ | outer | {variable: "2", "OMPI_MCA_ess_singleton_isolated": "1",
                                     "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    done = flitloom("run", *SMALL, env=launched)
    assert (done.returncode, done.stdout) == (2, "") and variable in done.stderr
    assert flitloom("run", *SMALL, env=launched | {"FLITLOOM_ALONE": "1"}).returncode == 0


def test_a_batch_script_is_one_process():
    done = flitloom("run", *SMALL, env=os.environ | {"SLURM_NTASKS": "8", "SLURM_PROCID": "0"})
    assert json.loads(done.stdout)["engine"].get("ranks", 1) == 1


def test_a_program_makes_a_second_session():
    done = subprocess.run([*launcher(2), BUILD / "bin/two_sessions"], capture_output=True,
                          text=True, timeout=100)
    assert (done.returncode, done.stdout) == (0, "2 ranks\n" * 4), done.stderr


def test_an_exit_within_a_session_ends_all():
    done = subprocess.run([*launcher(2), BUILD / "bin/two_sessions", "exit"], capture_output=True,
                          timeout=100)
    assert done.returncode == 1


def test_a_dead_rank_ends_all():
    with subprocess.Popen([*launcher(2), FLITLOOM, "run", TORUS, "run.cycles=1e11"], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        try:
            time.sleep(1.5)
            ranks = [int(child) for task in Path(f"/proc/{run.pid}/task").iterdir()
                     for child in (task / "children").read_text().split()]
            os.kill(max(ranks), signal.SIGKILL)
            output, errors = run.communicate(timeout=100)
        finally:
            run.terminate()
    assert run.returncode != 0 and output == "" and "signal 9" in errors
