"""Runs the flitloom command of the build folder that FLITLOOM_BUILD names."""
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FLITLOOM_BUILD", ROOT / "build"))
FLITLOOM = BUILD / "bin" / "flitloom"
EXAMPLES = ROOT / "examples"
TORUS = EXAMPLES / "torus16.toml"
SANITIZED = bool(os.environ.get("FLITLOOM_SANITIZE"))

ENGINES = [["--engine", name] for name in ("systemc", "sequential", "time-driven", "auto")] + [
    ["--engine", "synchronous", "--threads", str(threads)] for threads in (1, 2, 3, 8)
] + [["--engine", name, "--threads", "2"] for name in ("conservative", "optimistic")]
if os.environ.get("FLITLOOM_SANITIZE") == "thread":
    ENGINES = [ENGINES[1], ENGINES[6], *ENGINES[-2:]]
elif SANITIZED:
    # The kernel's own tests run the time-driven and conservative engines under this sanitizer.
    ENGINES = [*ENGINES[:2], ENGINES[6], ENGINES[-1]]

# Open MPI is not built with the sanitizers, which then see leaks and races in it.
HAS_MPI = not SANITIZED and (BUILD / "bin" / "flitloom-mpi").exists()


def launcher(ranks):
    """Local ranks that talk through shared memory alone."""
    if ranks == 1:
        return []
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
            "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "-np", str(ranks)]


def flitloom(*arguments, ranks=1, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run(
        [*launcher(ranks), FLITLOOM, *map(str, arguments)],
        text=True, errors="replace", timeout=600, **options
    )


def report(*arguments, status=0, ranks=1):
    done = flitloom("run", *arguments, "--json", ranks=ranks)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def results(*arguments, status=0):
    """The results of a run, which must conserve packets."""
    found = report(*arguments, status=status)["results"]
    if packets := found.get("packets"):
        assert 2 * packets["generated"] == sum(packets.values())
    return found


def refusal(*arguments):
    """The message for bad input."""
    done = flitloom("run", *arguments)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    return done.stderr


def notices(*arguments, verb="convert"):
    """What a command that succeeds says beside its output."""
    done = flitloom(verb, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stderr


def check(*arguments, status=0):
    done = flitloom("check", *arguments, "--json")
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)["results"]


def assert_engines_agree(*arguments, status=0):
    expected = results(*arguments, *ENGINES[0], status=status)
    for engine in ENGINES[1:]:
        assert results(*arguments, *engine, status=status) == expected, engine
    return expected
